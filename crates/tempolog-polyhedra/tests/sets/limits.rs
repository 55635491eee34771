//! Limits, as a user of this crate alone sets them.

use std::time::Duration;

use tempolog_polyhedra::{Constraint, Domain, Error, Limits, Op, Parser};

#[test]
fn every_way_to_make_pieces_is_held_to_the_limit() {
    let two = Limits::default().max_pieces(2);
    let parser = Parser::default().limits(two);
    let pair = parser.parse("x = 1 | x = 2").unwrap();
    let other: Domain = "y = 1 | y = 2".parse().unwrap();
    let points = (0..3).map(|x| [Constraint::new([(0, 1.into())], Op::Equal, x.into())]);
    let inherited = pair.meet(&pair).unwrap();
    for result in [
        pair.meet(&other),
        pair.join(&other),
        pair.complement(),
        inherited.complement(),
        Domain::new_with_limits(["x"], points, two),
    ] {
        assert_eq!(result, Err(Error::TooManyPieces(2)));
    }
    assert!(parser.parse("x = 1 | x = 2 | x = 3").unwrap_err().is_limit());
    assert_eq!(other.meet(&pair).unwrap().pieces().len(), 4);
    assert_eq!(pair.clone().with_limits(Limits::default()), pair);
}

#[test]
fn the_time_limit_reaches_every_operation_and_can_be_lifted() {
    let domain: Domain = "x + y < 1 & x - y < 1 & x + 3y > 0 & 2x - y > z & y < z".parse().unwrap();
    let hasty = domain.clone().with_limits(Limits::default().time_limit(Duration::ZERO));
    let late = Some(Error::OutOfTime(Duration::ZERO));
    assert_eq!(hasty.complement().err(), late);
    assert_eq!(hasty.includes(&"x < y".parse().unwrap()).err(), late);
    assert_eq!(hasty.project(["y", "x"]).err(), late);
    assert_eq!(hasty.depth(&[0.4, 0.1, 0.3]).err(), late);
    assert_eq!(hasty.pieces().next().unwrap().range(0).err(), late);
    let patient = hasty.with_limits(Limits::default().time_limit(Duration::MAX));
    assert_eq!(patient.complement().unwrap(), domain.complement().unwrap());
}
