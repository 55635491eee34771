use super::{assert_near, refusal, sandbox, words};

const HALF_LIFE: &str = "calibrate min([A],[x]) decay.bc --time 1 --objective x=0.5";

#[test]
fn a_rate_is_found_and_the_written_model_keeps_it() {
    let sandbox = sandbox();
    for output in ["fit.bc", "fit.xml"] {
        let line = format!("{HALF_LIFE} --set A=2 --search k=100x --target 1e-6 --output {output}");
        let found = sandbox.json(&words(&line));
        assert_eq!((&found["stop"], &found["failures"]), (&"target".into(), &0.into()));
        assert_near(&found["parameters"]["k"], 4.0_f64.ln(), 1e-4);
        let again =
            sandbox.json(&words(&format!("scan min([A],[x]) {output} --time 1 --vary u=1")));
        assert_near(&again["variables"]["x"], 0.5, 2e-6);
    }
}

#[test]
fn an_initial_value_and_a_rate_obey_a_constraint() {
    let line =
        format!("{HALF_LIFE} --search k=0:3 --search A=0:1 --constraint k>=2*[A] --restarts 0");
    let found = sandbox().json(&words(&line));
    // A exp(−2A) is greatest at A = 1/2.
    assert_eq!(found["stop"], "converged");
    assert_near(&found["parameters"]["A"], 0.5, 0.01);
    assert_near(&found["violation"], 0.5 - 0.5 / 1.0_f64.exp(), 1e-4);
}

#[test]
fn a_formula_without_variables_is_its_own_objective() {
    let found = sandbox().json(&words("calibrate F([B]>=0.99) decay.bc --time 1 --search k=0:9"));
    assert_eq!(found["violation"], 0.0);
    assert!(found["parameters"]["k"].as_f64().unwrap() >= 100.0_f64.ln() - 1e-3);
}

#[test]
fn a_violation_of_0_on_an_open_face_meets_nothing() {
    let sandbox = sandbox();
    let never = "F([B]>0) decay.bc --time 1 --set k=0";
    let run = sandbox.run(&words(&format!("calibrate {never} --search u=0:2 --json")));
    let tied = r#""violation":0.0,"met":false,"evaluations":500,"failures":0,"stop":"plateau""#;
    assert!(run.stdout.contains(tied), "{}", run.stdout);
    assert!(run.stderr.contains("is not met") && run.stderr.contains("all 500 points"));

    let found = sandbox.json(&words(&format!("calibrate {never} --search k=0:2")));
    assert_eq!((&found["stop"], &found["met"]), (&"target".into(), &true.into()));
    assert!(found["parameters"]["k"].as_f64().unwrap() > 0.0);

    let cases = sandbox.json(&words(&format!("robustness {never} --case k=0 --case k=1@3")));
    assert_eq!((&cases["probability"], &cases["mean_violation"]), (&0.75.into(), &0.0.into()));
    let table = sandbox.output(&words(&format!("scan {never} --abstract --vary k=0,1")));
    assert_eq!(table.matches("not met").count(), 1, "{table}");
}

#[test]
fn failures_are_counted_and_do_not_end_the_search() {
    let line = "calibrate max([X],[x]) blow.bc --time 1 --objective x=4 --set k=1.5 --search k=0:2 --target 0.001";
    let found = sandbox().json(&words(line));
    assert_near(&found["parameters"]["k"], 0.75, 1e-3);
    assert!(found["failures"].as_u64().unwrap() > 0);
}

#[test]
fn a_hopeless_search_says_why() {
    let sandbox = sandbox();
    let flat = "calibrate period([A],[p]) decay.bc --time 1 --objective p=1 --search k=0:2 --restarts 0 --json";
    let run = sandbox.run(&words(flat));
    assert!(
        run.stdout.contains(r#""violation":null"#) && run.stdout.contains(r#""stop":"plateau""#)
    );
    assert!(
        run.stderr.contains("infinite at every point") && run.stderr.contains("peak"),
        "{}",
        run.stderr
    );
    let broken = "calibrate max([X],[x]) blow.bc --time 1 --objective x=4 --search k=2:3 --max-evaluations 9";
    let message = refusal(&sandbox, broken);
    assert!(
        message.starts_with("[3]") && message.contains("9 of 9 evaluations failed"),
        "{message}"
    );
}

#[test]
fn a_fit_to_the_integrators_error_is_doubted() {
    let warnings = |options| {
        let start = "calibrate min([A],[x]) decay.bc --time 1 --objective x=0.001 --set k=6.5 --search k=1:20";
        sandbox().run(&words(&format!("{start} --target 1e-8 --method explicit {options}"))).stderr
    };
    assert_eq!(warnings(""), "");
    assert!(warnings("--rtol 0.01").contains("tighter tolerance"));
}

#[test]
fn mistakes_are_refused_before_any_work() {
    let sandbox = sandbox();
    let endings = [
        "--search k=2:1",
        "--search w=10x",
        "--search k=0:1 --constraint k>=2",
        "--search k=0:1 --output decay.bc",
        "--search k=0:1 --checkpoint decay.bc",
        "--search k=0:1 --output fit.txt",
    ];
    let mut messages = endings.map(|end| refusal(&sandbox, &format!("{HALF_LIFE} {end}"))).concat();
    messages += &refusal(&sandbox, "calibrate min([A],[x]) decay.bc --time 1 --search k=0:1");
    messages += &refusal(&sandbox, "calibrate decay.bc --time 1 --search k=0:1");
    insta::assert_snapshot!(messages);
}
