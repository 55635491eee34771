//! Fairness, priorities, control and repair.

use serde_json::json;

use crate::support::Sandbox;

fn sandbox() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("busy.bnet", "a, !a\nb, 1\n").write("gate.bnet", "c, a | b\n");
    sandbox
}

#[test]
fn a_verdict_that_rests_on_an_unfair_loop_gets_a_note() {
    let arguments = ["ctl", "AF b", "busy.bnet"];
    let run = sandbox().run(&arguments);
    assert!(
        run.stdout.starts_with("false")
            && run.stderr.contains("with `--fair`, the formula is true")
    );
    assert_eq!(sandbox().json(&[&arguments[..], &["--fair"]].concat())["holds"], true);
}

#[test]
fn a_suite_chooses_fairness_and_priorities() {
    let status = |top: &str| {
        let suite = format!("version = 1\n{top}\n[[property]]\nname = 'b'\nformula = 'AF b'");
        sandbox().write("suite.toml", suite).run(&["verify", "suite.toml", "busy.bnet"]).status
    };
    let tops = [
        "",
        "fair = true",
        "priorities = 'b'",
        "fair = true\npriorities = 'a'",
        "priorities = 'x'",
    ];
    assert_eq!(tops.map(status), [1, 0, 0, 1, 2].map(Some));
}

#[test]
fn satisfying_states_are_cubes_and_a_held_node_prevails() {
    let found = sandbox().json(&["ctl", "EF AG c", "gate.bnet", "--states"]);
    assert_eq!((&found["states"], &found["unlisted"]), (&json!([{"b": 1}, {"a": 1}]), &json!("0")));
    let held = ["ctl", "a & b", "gate.bnet", "--init", "a & !b & !c", "--perturb", "b=1"];
    assert_eq!(sandbox().output(&held), "true (satisfied in 1 of 1 initial states)\n");
}

#[test]
fn control_lists_levels_by_node() {
    let found =
        |formula| sandbox().json(&["control", formula, "gate.bnet"])["interventions"].take();
    assert_eq!(found("EF AG !c"), json!([{"a": 0, "b": 0}]));
    assert_eq!([found("EF c | EF !c"), found("c")], [json!([{}]), json!([])]);
}

#[test]
fn a_repaired_network_passes_its_suite() {
    let sandbox = sandbox();
    let suite = "version = 1\n[[property]]\nname = 'both'\nformula = 'EF AG c <-> a & b'";
    sandbox.write("suite.toml", suite);
    let found = sandbox.json(&["repair", "suite.toml", "gate.bnet", "--output", "mended.bnet"]);
    let edit = &found["repairs"][0][0];
    assert_eq!([&edit["node"], &edit["kind"], &edit["rule"]], ["c", "swap", "a & b"]);
    assert_eq!(sandbox.output(&["repair", "suite.toml", "mended.bnet"]), "nothing needs mending\n");
}
