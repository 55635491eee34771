//! Conditions and rules as text for people, in the syntax of formulas.

use tempolog_syntax::ctl::{Atom, Comparison, Formula};

use crate::{Condition, Level, Network, Node, Rule};

impl Network {
    /// A condition as a formula with the nodes' labels, in the shape that it has.
    ///
    /// ```
    /// use tempolog_logical::{Network, syntax::ctl::Formula};
    ///
    /// let network = Network::read("gate.bnet", b"c, a & !b")?;
    /// let condition = network.condition(&Formula::parse("a=1 & (b=0 | c)")?)?;
    /// assert_eq!(network.condition_text(&condition), "a & (!b | c)");
    /// # Ok::<(), tempolog_logical::Diagnostic>(())
    /// ```
    pub fn condition_text(&self, condition: &Condition) -> String {
        self.formula(condition).to_string()
    }

    /// A rule with the nodes' labels: a condition if it gives 1 or else 0, and otherwise its cases,
    /// as in `2 if A & B; 1 if A & !B; else 0`.
    pub fn rule_text(&self, rule: &Rule) -> String {
        match (rule.cases(), rule.default_level()) {
            ([], level) | (&[(level, Condition::Constant(true))], _) => level.to_string(),
            ([(1, condition)], 0) => match self.condition_text(condition) {
                // A node of such a name would be read as a level, or as the mark of an input.
                name if name == "input" || name.bytes().all(|b| b.is_ascii_digit()) => {
                    format!("({name})")
                }
                text => text,
            },
            (cases, default) => {
                let case =
                    |(level, case): &(Level, _)| format!("{level} if {}; ", self.formula(case));
                cases.iter().rev().map(case).chain([format!("else {default}")]).collect()
            }
        }
    }

    fn formula(&self, condition: &Condition) -> Formula {
        let each = |parts: &[Condition]| parts.iter().map(|part| self.formula(part)).collect();
        match condition {
            Condition::Constant(value) => Formula::Constant(*value),
            Condition::AtLeast(node, 1) => self.compared(*node, Comparison::Greater, 0),
            Condition::AtLeast(node, level) => self.compared(*node, Comparison::AtLeast, *level),
            Condition::Not(inner) => match **inner {
                Condition::AtLeast(node, level @ 2..) => {
                    self.compared(node, Comparison::Less, level)
                }
                _ => !self.formula(inner),
            },
            Condition::And(parts) => self.conjunction(parts),
            Condition::Or(parts) => Formula::Or(each(parts)),
            Condition::Xor(parts) => Formula::Xor(each(parts)),
        }
    }

    /// `A>=1 & A<2` is written as `A=1`, which is how it is read.
    fn conjunction(&self, mut parts: &[Condition]) -> Formula {
        let mut written = Vec::new();
        while let [first, rest @ ..] = parts {
            parts = rest;
            if let (&Condition::AtLeast(node, level), [Condition::Not(next), rest @ ..]) =
                (first, rest)
                && level.checked_add(1).is_some_and(|l| **next == Condition::AtLeast(node, l))
            {
                written.push(self.compared(node, Comparison::Equal, level));
                parts = rest;
            } else {
                written.push(self.formula(first));
            }
        }
        if written.len() == 1 { written.remove(0) } else { Formula::And(written) }
    }

    fn compared(&self, node: usize, comparison: Comparison, level: Level) -> Formula {
        let name = self.nodes.get(node).map_or("?", Node::label);
        Formula::Atom(Atom::new(name, comparison, level.into()))
    }
}
