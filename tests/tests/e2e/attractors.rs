//! `trapspaces`, and `attractors` without sizes, by phenotype and at a limit.

use serde_json::{Value, json};

use crate::networks::CLOCK;
use crate::support::Sandbox;

fn sandbox() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("clock.bnet", CLOCK);
    sandbox
}

#[test]
fn an_attractor_outside_the_minimal_trap_spaces_is_counted() {
    let sandbox = sandbox();
    sandbox.write("avoid.bnet", "a, a & b | !a & !b\nb, a & b | !a & !b\n");
    let spaces = sandbox.json(&["trapspaces", "avoid.bnet"]);
    assert_eq!(spaces["list"], json!([{"levels": {"a": 1, "b": 1}}]));
    let found = sandbox.json(&["attractors", "avoid.bnet", "--no-sizes"]);
    assert_eq!((&found["attractors"], &found["complete"]), (&json!("2"), &json!(true)));
    assert_eq!(found["list"][1], json!({"levels": {"a": "*", "b": "*"}}));
}

#[test]
fn a_phenotype_has_its_inputs() {
    let found = sandbox().json(&["attractors", "clock.bnet", "--select", "b"]);
    let inputs = json!({"settings": "1", "cubes": [{"signal": 1}], "all_listed": true});
    let cycling =
        json!({"levels": {"b": "*"}, "attractors": "1", "fixed_points": "0", "inputs": inputs});
    assert_eq!(found["phenotypes"][1], cycling);
}

#[test]
fn a_limit_keeps_the_easy_inputs_and_names_the_others() {
    let sandbox = sandbox();
    // With the signal, 60 tangled nodes keep moving. Without, they all rest.
    let rule = |n: usize| {
        let [a, b, c] = [1, 7, 31].map(|factor| (factor * n + 1) % 60);
        format!("n{n}, signal & (!n{n} & !n{a} | n{b} & !n{c})\n")
    };
    sandbox.write("tangle.bnet", (0..60).map(rule).collect::<String>());
    let run = sandbox.run(&["attractors", "tangle.bnet", "--max-nodes", "5000", "--json"]);
    assert!(run.status == Some(3) && run.stderr.contains("inputs: signal=1"), "{run:?}");
    let found: Value = serde_json::from_str(&run.stdout).unwrap();
    assert_eq!(
        (&found["complete"], &found["list"][0]["levels"]["signal"]),
        (&json!(false), &json!(0))
    );
    assert_eq!(found["open"]["cubes"], json!([{"signal": 1}]));
}

#[test]
fn a_cyclic_attractor_is_drawn() {
    let sandbox = sandbox();
    sandbox.output(&["attractors", "clock.bnet", "--plot", "cycle.svg"]);
    assert!(sandbox.read("cycle.svg").contains("an attractor of 4 states"));
    let run = sandbox.run(&["attractors", "clock.bnet", "--init", "!signal", "--plot", "no.svg"]);
    assert!(run.status == Some(2) && run.stderr.contains("no cyclic attractor"), "{run:?}");
}
