//! Domains in serde's data model.
//!
//! Writing borrows from the domain and copies nothing. Reading goes through [`Domain::new`], so that
//! the invariants hold whatever the input says.

use std::collections::BTreeMap;

use serde::de::Error as _;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::form::Form;
use crate::polyhedron::Polyhedron;
use crate::{Constraint, Domain, Error, Number, Op};

/// A part of a domain, with what it takes to write it.
#[derive(Clone, Copy)]
struct Written<'a, T> {
    part: T,
    names: &'a [String],
    exact: bool,
}

impl<'a, T> Written<'a, T> {
    fn of<U>(&self, part: U) -> Written<'a, U> {
        Written { part, names: self.names, exact: self.exact }
    }
}

/// The layout of a domain, for both directions.
#[derive(Serialize, Deserialize)]
struct Whole<Names, Pieces> {
    variables: Names,
    pieces: Pieces,
}

/// The layout of a constraint, for both directions.
#[derive(Serialize, Deserialize)]
struct Row<Terms, Value> {
    terms: Terms,
    op: Op,
    value: Value,
}

impl Domain {
    /// A view that serializes as the domain does, but with each number as its nearest float.
    pub fn with_floats(&self) -> impl Serialize + '_ {
        self.written(false)
    }

    fn written(&self, exact: bool) -> impl Serialize + '_ {
        let pieces = Written { part: self.pieces.as_slice(), names: &self.variables, exact };
        Whole { variables: &self.variables, pieces }
    }
}

/// `{"variables":["x"],"pieces":[[{"terms":{"x":"1"},"op":"<=","value":"7/10"}]]}`, which loses
/// nothing.
impl Serialize for Domain {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.written(true).serialize(serializer)
    }
}

impl Serialize for Written<'_, &[Polyhedron]> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.part.iter().map(|piece| self.of(piece)))
    }
}

impl Serialize for Written<'_, &Polyhedron> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.part.slabs.iter().flat_map(|slab| {
            let row = |(op, value)| Row { terms: self.of(&slab.form), op, value: self.of(value) };
            slab.interval.comparisons().map(row)
        }))
    }
}

impl Serialize for Written<'_, &Form> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer
            .collect_map(self.part.terms().map(|(at, weight)| (&self.names[at], self.of(weight))))
    }
}

impl Serialize for Written<'_, &Number> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let value = self.part.to_f64();
        if self.exact {
            serializer.collect_str(self.part)
        } else if value.fract() == 0.0 && value.abs() < 1e15 {
            serializer.serialize_i64(value as i64)
        } else {
            serializer.serialize_f64(value)
        }
    }
}

/// A number as it is stored: a float, or exact text such as `"7/10"`.
#[derive(Deserialize)]
#[serde(untagged)]
enum Literal {
    Float(f64),
    Text(String),
}

impl Literal {
    fn read(&self) -> Result<Number, Error> {
        match self {
            Self::Float(value) => {
                Number::from_f64(*value).ok_or_else(|| Error::NotANumber(value.to_string()))
            }
            Self::Text(text) => text.parse(),
        }
    }
}

type ReadRow = Row<BTreeMap<String, Literal>, Literal>;

fn constraint(row: &ReadRow, names: &[String]) -> Result<Constraint, Error> {
    let terms = row.terms.iter().map(|(name, weight)| {
        let at = names.iter().position(|known| known == name);
        Ok((at.ok_or_else(|| Error::UnknownVariable(name.clone()))?, weight.read()?))
    });
    Ok(Constraint::new(terms.collect::<Result<Vec<_>, Error>>()?, row.op, row.value.read()?))
}

/// Reads exact numbers and floats alike, and brings the pieces to minimal form, within the default
/// [`Limits`](crate::Limits).
impl<'de> Deserialize<'de> for Domain {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let Whole { variables, pieces } =
            Whole::<Vec<String>, Vec<Vec<ReadRow>>>::deserialize(deserializer)?;
        let piece =
            |rows: &Vec<ReadRow>| rows.iter().map(|row| constraint(row, &variables)).collect();
        let pieces: Result<Vec<Vec<Constraint>>, Error> = pieces.iter().map(piece).collect();
        pieces.and_then(|pieces| Self::new(variables, pieces)).map_err(D::Error::custom)
    }
}
