//! Domains read from text.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use tempolog_polyhedra::{Constraint, Domain, Limits, Number, Op, Parser};

use super::{Row, Rows, build, exact, grid, holds, unions};

fn read(text: &str) -> Domain {
    text.parse().unwrap_or_else(|error| panic!("{error}"))
}

fn same_set(a: &Domain, b: &Domain) -> bool {
    a.includes(b).unwrap() && b.includes(a).unwrap()
}

fn spell(rows: &Rows) -> String {
    let row = |&(a, b, op, c): &Row| format!("{a}x {} {c} - y*{b}", op.symbol());
    let piece = |piece: &Vec<Row>| Vec::from_iter(piece.iter().map(row)).join(" and ");
    rows.iter().map(piece).chain(["false".to_owned()]).collect::<Vec<_>>().join(" or ")
}

fn below(name: &str, value: Number) -> Domain {
    Domain::new([name], [[Constraint::new([(0, Number::ONE)], Op::Less, value)]]).unwrap()
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 100, rng_seed: RngSeed::Fixed(5), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn what_is_printed_reads_back(rows in unions()) {
        let domain = build(&rows);
        let exact = format!("{domain:#}");
        prop_assert!(same_set(&read(&exact), &domain));
        prop_assert_eq!(&Parser::default().variables(["x", "y"]).parse(&exact).unwrap(), &domain);
        // The other formats round a third, and keep a half.
        for rounded in [format!("{domain}"), format!("{domain:.6}")] {
            let again = read(&rounded);
            prop_assert!(exact.contains("/3") || same_set(&again, &domain), "{}", rounded);
        }
    }

    #[test]
    fn connectives_agree_with_membership(a in unions(), b in unions(), c in unions()) {
        let text = format!("({}) & !({})\n{}", spell(&a), spell(&b), spell(&c));
        let domain = Parser::default().variables(["x", "y"]).parse(&text).unwrap();
        for point in grid(2, 2) {
            let wanted = holds(&a, point) && !holds(&b, point) || holds(&c, point);
            prop_assert_eq!(domain.contains(&[exact(point.0), exact(point.1)]).unwrap(), wanted);
        }
    }

    #[test]
    fn any_name_and_any_float_read_back(name in "[a-z\"'\\\\ \n()²µ1-]{0,5}|true|Or", value in any::<f64>()) {
        let domain = below(&name, Number::from_f64(value).unwrap());
        prop_assert_eq!(&read(&format!("{domain}")), &domain);
        prop_assert_eq!(&read(&format!("{domain:#}")), &domain);
    }
}

#[test]
fn numbers_at_the_edge_of_floats_read_back() {
    // The first has two shortest decimals.
    for value in [0.5f64.powi(25), f64::MAX, 5e-324] {
        let domain = below("x", Number::from_f64(value).unwrap());
        assert_eq!(read(&domain.to_string()), domain);
    }
    for text in ["x < 1e400", "x < 1e-400"] {
        assert_eq!(read(&read(text).to_string()), read(text));
    }
    assert!(!read("0.1 < x < 0.10000000000000000000001").is_empty());
}

#[test]
fn people_spell_one_set_in_many_ways() {
    for text in [
        "0 < x <= 0.5 & x + 2*y >= 1\ny = -3",
        "\u{FEFF}\r\n0<x, x=<.5, x+2y>=1\r\n\r\ny==-3\r\n",
        "(1/2 ≥ x > 0 ∧ x/2 + y ≥ 5e−1) ∨ y = −3",
        "x > 0 AND NOT x > 1/2 and 2(y - 1) >= -1 - x OR -y = 3",
        "x > 0 &&\n x <= 0.5\n && (x\n + y·2 >= 1)\n|| !(y != -3)",
        r#"x >= 0 /\ x <> 0 /\ 2x <= 1 /\ "x" + y + y >= +1 \/ y + 3 = 0 \/ false"#,
    ] {
        assert_eq!(read(text).to_string(), "0 < x <= 0.5 & x + 2*y >= 1\ny = -3", "{text}");
    }
}

#[test]
fn errors_point_at_the_place() {
    let texts = [
        "",
        "x <",
        "x < 1\ny",
        "x < 0,5",
        "x < 1 y > 2",
        "(x < 1",
        "x < 1)",
        "(x < 1 2)",
        "x*y < 1",
        "1/x < 1",
        "x < 1/0",
        "x² < 1",
        "x < 1.2.3",
        "\"x < 1",
        "(x < 1) + 2 < 3",
        "x => 1",
    ];
    let describe = |text: &str| {
        let error = text.parse::<Domain>().unwrap_err();
        let (line, column) = error.line_and_column().unwrap();
        format!("{text:?} {line}:{column} {}", error.message())
    };
    insta::assert_snapshot!(texts.map(describe).join("\n"), @r#"
    "" 1:1 expected a number, a variable or `(`
    "x <" 1:4 expected a number, a variable or `(`
    "x < 1\ny" 2:1 this is not compared with anything
    "x < 0,5" 1:7 this is not compared with anything
    "x < 1 y > 2" 1:7 expected an operator before this
    "(x < 1" 1:1 this parenthesis is never closed
    "x < 1)" 1:6 this parenthesis closes nothing
    "(x < 1 2)" 1:8 expected an operator or `)`
    "x*y < 1" 1:1 a product of variables is not linear
    "1/x < 1" 1:1 dividing by a variable is not linear
    "x < 1/0" 1:5 this divides by zero
    "x² < 1" 1:2 `²` has no meaning in a domain
    "x < 1.2.3" 1:5 this is not a number
    "\"x < 1" 1:1 this quote is never closed
    "(x < 1) + 2 < 3" 1:1 expected a number or a sum, not a condition
    "x => 1" 1:4 expected a number, a variable or `(`
    "#);
    insta::assert_snapshot!(Parser::default().variables(["period"]).parse("20 < perod").unwrap_err(), @r"
    the domain has no variable `perod`
     --> domain:1:6
      |
    1 | 20 < perod
      |      ^^^^^
    help: did you mean `period`?
    ");
}

#[test]
fn huge_texts_hit_a_limit() {
    let many = |count, part: fn(usize) -> String| (0..count).map(part).collect::<String>() + "true";
    let parser = Parser::default().limits(Limits::default().max_pieces(1000));
    for (text, cause) in [
        ("(".repeat(100_000), "levels deep"),
        ("-".repeat(100_000), "levels deep"),
        ("!".repeat(100_000), "levels deep"),
        ("9".repeat(100_000), "digits"),
        ("x < 1e99999999999999999999".to_owned(), "exponent"),
        (many(2000, |at| format!("x{at} < 1 & ")), "variables"),
        (many(20_000, |at| format!("x + {at}y < 1 & ")), "comparisons"),
        (many(60, |at| format!("x{at} != 0 & ")), "1000 pieces"),
    ] {
        let error = parser.parse(&text).unwrap_err();
        assert!(error.is_limit() && error.message().contains(cause), "{error}");
        assert!(error.line_and_column().is_some());
    }
}
