use super::{assert_near, refusal, sandbox, words};

#[test]
fn a_weighted_list_is_averaged_exactly() {
    // The violations are 0, 3 and 1.
    let line = "robustness x=[plane] decay.bc --time 1 --objective x=2 --case k=0@2 --case u=0 --case u=0,v=-1";
    let found = sandbox().json(&words(line));
    assert_eq!(found["interval"], serde_json::json!([0.6875, 0.6875]));
    assert_eq!(
        [&found["robustness"], &found["mean_violation"], &found["probability"]],
        [0.6875, 1.0, 0.5]
    );
}

#[test]
fn random_perturbations_match_their_laws() {
    let sandbox = sandbox();
    let line = "robustness x<=[u] decay.bc --time 1 --step 1 --objective x=1 --samples 4000 --cv";
    let normal = sandbox.json(&words(&format!("{line} u=0.2")));
    assert_near(&normal["probability"], 0.5, 0.025);
    assert_near(&normal["mean_violation"], 0.2 / std::f64::consts::TAU.sqrt(), 0.006);
    let [low, high] = [0, 1].map(|end| normal["interval"][end].as_f64().unwrap());
    assert_near(&normal["robustness"], f64::midpoint(low, high), 1e-12);
    assert!((0.004..0.007).contains(&(high - low)), "{low} to {high}");
    // A log-normal value exceeds its mean with probability Φ(−√ln 2 / 2).
    let skewed = sandbox.json(&words(&format!("{line} u=1 --log-normal")));
    assert_near(&skewed["probability"], 0.3386, 0.025);
}

#[test]
fn each_analysis_recovers_a_plane() {
    let sandbox = sandbox();
    let analyse = |options| {
        let start = "sensitivity x=[plane] decay.bc --time 1 --step 1 --objective x=-9 --search u=0:2 v=0:2 k=2x";
        sandbox.json(&words(&format!("{start} {options}")))["parameters"].clone()
    };
    let cases = [
        ("--analysis local", "derivative", [3.0, -1.0, 0.0], 1e-9),
        ("--analysis morris --samples 5", "mu", [6.0, -2.0, 0.0], 1e-9),
        ("--analysis sobol --samples 256", "total", [0.9, 0.1, 0.0], 0.02),
    ];
    for (options, field, expected, tolerance) in cases {
        let found = analyse(options);
        for (name, expected) in ["u", "v", "k"].into_iter().zip(expected) {
            assert_near(&found[name][field], expected, tolerance);
        }
    }
}

#[test]
fn a_failed_point_stops_an_analysis_of_the_violation_only() {
    let sandbox = sandbox();
    let line =
        "sensitivity max([X],[x]) blow.bc --time 1 --objective x=1 --search k=0:2 --samples 4";
    let message = refusal(&sandbox, line);
    assert!(message.starts_with("[3]") && message.contains("--measure satisfaction"), "{message}");
    let found = sandbox.json(&words(&format!("{line} --measure satisfaction")));
    assert!(found["parameters"]["k"]["mu"].as_f64().unwrap() < 0.0);
}
