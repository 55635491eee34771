//! The command, a script and a Rust program show one result, so they cannot disagree.

use tempolog::job::{Cell, JobResult, Outcome, Quiet, Severity};
use tempolog::models::{InfoJob, SimulateJob, SimulationOptions};
use tempolog::networks::{
    AttractorsJob, CtlJob, NetworkInput, StochasticJob, Suite, SweepJob, VerifyJob,
};
use tempolog::script::{Interpreter, Transcript};
use tempolog::search::Queue;
use tempolog::simplify::Method;
use tempolog::studies::{Perturbations, Scan, ScanJob, Study, parse_axis};
use tempolog::trace::Preparation;
use tempolog::traces::{Batch, CheckJob, DomainJob, Input, ProfileJob, Profiler, Query};
use tempolog::{ErrorKind, Source};

use crate::support::Sandbox;

/// `A` leaves the reals at time 1/k.
const BLOW_UP: &str = "k*[A]^2 for _ => A. parameter(k, 1). present(A, 1).";

fn example(name: &str) -> Source {
    Source::open(format!("example:{name}")).unwrap()
}

fn formula(text: &str) -> Source {
    Source::new("formula", text)
}

/// The command's words are separated by spaces.
#[track_caller]
fn assert_same(command: &str, result: &dyn JobResult) {
    let arguments: Vec<&str> = command.split(' ').chain(["--json"]).collect();
    let run = Sandbox::new().run(&arguments);
    let printed: Vec<serde_json::Value> =
        run.stdout.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    assert!(!printed.is_empty(), "{command}: {}", run.stderr);
    assert_eq!(printed, result.to_json().unwrap(), "{command}");

    let status = match result.outcome() {
        Outcome::Answered => 0,
        Outcome::PropertyFalse => 1,
        Outcome::Incomplete(ErrorKind::Input) => 2,
        _ => 3,
    };
    assert_eq!(run.status, Some(status), "{command}");
    let labels = ["note: ", "warning: ", "error: "];
    let said = run.stderr.lines().filter(|line| labels.iter().any(|label| line.starts_with(label)));
    assert_eq!(said.count(), result.remarks().len(), "{command}: {}", run.stderr);
    assert!(!result.table().unwrap().rows().is_empty(), "{command}");
}

#[test]
fn jobs_on_traces_and_models() {
    let toy = || Batch::new([example("toy.csv")]);
    let query = Query::parse("max([_],[v])").unwrap();
    let found = DomainJob::new(&query, toy().each(true)).run(&Quiet).unwrap();
    assert_same("domain max([_],[v]) example:toy.csv --each", &found);

    let query = Query::parse("G([X]<3)").unwrap();
    assert_same(
        "check G([X]<3) example:toy.csv",
        &CheckJob::new(&query, toy()).run(&Quiet).unwrap(),
    );
    let two = Batch::new(["toy.csv", "absent.txt"].map(Input::argument));
    assert_same(
        "check G([X]<3) toy.csv absent.txt",
        &CheckJob::new(&query, two).run(&Quiet).unwrap(),
    );

    let profiler = Profiler::new(Method::Auto, Preparation::default(), 2).unwrap();
    let profiles = ProfileJob::new(profiler, toy()).influences(true).run(&Quiet).unwrap();
    assert_same("profile example:toy.csv --influences", &profiles);

    let options = SimulationOptions::default().time(5.0).step(1.0);
    let course = SimulateJob::new(example("toy.bc"), options).run(&Quiet).unwrap();
    assert_same("simulate example:toy.bc --time 5 --step 1", &course);
    assert_same("info example:toy.bc", &InfoJob::new(example("toy.bc")).run(&Quiet).unwrap());
}

#[test]
fn jobs_on_networks() {
    let network = || NetworkInput::from(example("faure-2006"));
    let verdict = CtlJob::new(formula("EF(CycB)"), network()).path(true).run(&Quiet).unwrap();
    assert_same("ctl EF(CycB) example:faure-2006 --path", &verdict);
    assert_same(
        "attractors example:faure-2006",
        &AttractorsJob::new(network()).run(&Quiet).unwrap(),
    );
    let swept = SweepJob::new(network()).run(&Quiet).unwrap();
    assert_same("attractors example:faure-2006 --sweep single", &swept);
    let means = StochasticJob::new(network(), 2.0).runs(50).run(&Quiet).unwrap();
    assert_same("stochastic example:faure-2006 --time 2 --runs 50", &means);
    let suite = Suite::read(&example("cell-cycle-suite")).unwrap();
    let verified = VerifyJob::new(&suite, [network()]).run(&Quiet).unwrap();
    assert_same("verify example:cell-cycle-suite example:faure-2006", &verified);
}

#[test]
fn a_scan_that_is_kept_has_the_rows_of_one_that_is_streamed() {
    let study = Study::of_formula(formula("F([X]>=v)"), &example("toy.bc"), 30.0).unwrap();
    let scan = Scan::default().vary("kdx", parse_axis("0.05:0.2:4").unwrap());
    let scanned = ScanJob::new(&study, &scan).run(&Queue::new()).unwrap();
    assert_same("scan F([X]>=v) example:toy.bc --time 30 --vary kdx=0.05:0.2:4", &scanned);
    let table = scanned.table().unwrap();
    assert_eq!(table.header(), ["kdx", "v_min", "v_max"]);
    assert_eq!(table.rows()[0][..2], [Cell::Number(0.05), Cell::Number(f64::NEG_INFINITY)]);
    assert!(scanned.figure().unwrap().is_some());
}

#[test]
fn a_robustness_of_failures_alone_fails_on_every_face() {
    let cause = "4 of 4 evaluations failed; the first: the simulation stopped";
    let model = Source::new("m.bc", BLOW_UP);
    let study = Study::of_formula(formula("F([A] > 2)"), &model, 5.0).unwrap();
    let plan = Perturbations::default().vary("k", 0.1).samples(4);
    let Outcome::Failed(error) = study.robustness(&plan, &Queue::new()).unwrap().outcome() else {
        panic!("the library saw no failure");
    };
    assert!(error.to_string().starts_with(cause), "{error}");

    let script = format!("{BLOW_UP} robustness([k], [0.1], F([A] > v), [v], [2], 4, 5).");
    let mut transcript = Transcript::default();
    let error = Interpreter::new().run(&Source::new("s.bc", script), &mut transcript).unwrap_err();
    assert!(error.to_string().starts_with(cause) && transcript.output().is_empty(), "{error}");

    let sandbox = Sandbox::new();
    let options = ["--time", "5", "--cv", "k=0.1", "--samples", "4"];
    let run = sandbox
        .write("m.bc", BLOW_UP)
        .run(&[&["robustness", "F([A] > 2)", "m.bc"], &options[..]].concat());
    assert!(
        run.status == Some(3) && run.stdout.is_empty() && run.stderr.contains(cause),
        "{run:?}"
    );
}

#[test]
fn an_example_that_stands_in_for_a_file_is_noted_on_every_face() {
    let query = Query::parse("F([X] > 1)").unwrap();
    let check = |input| CheckJob::new(&query, Batch::new([input])).run(&Quiet);
    let remarks = check(Input::argument("toy.csv")).unwrap().remarks();
    assert_eq!(remarks[0].severity(), Severity::Note);
    assert_eq!(remarks[0].to_string(), "there is no file toy.csv, so this is example:toy.csv");
    assert!(check(Input::file("toy.csv")).is_err());

    let mut transcript = Transcript::default();
    Interpreter::new().run(&Source::open("toy.bc").unwrap(), &mut transcript).unwrap();
    assert!(transcript.warnings()[0].message().ends_with("so this is example:toy.bc"));
}

#[test]
fn each_face_spells_a_hint_in_its_own_way() {
    let text = r#"<sbml xmlns="http://www.sbml.org/sbml/level3/version2/core" level="3" version="2"><model>
        <listOfParameters><parameter id="k" constant="true"/></listOfParameters></model></sbml>"#;
    let options = SimulationOptions::default().time(1.0);
    let error = SimulateJob::new(Source::new("m.xml", text), options)
        .select(["k"])
        .run(&Quiet)
        .unwrap_err();
    let setting = error.diagnostic().hint().unwrap().settings().next().unwrap();
    assert_eq!((setting.name(), setting.key()), ("set", Some("k")));
    assert!(!error.to_string().contains("--"), "{error}");

    let sandbox = Sandbox::new();
    let run =
        sandbox.write("m.xml", text).run(&["simulate", "m.xml", "--time", "1", "--select", "k"]);
    assert!(run.stderr.contains("give `--set k=VALUE`"), "{run:?}");

    let script = "load_trace('example:toy.csv'). set_simplification_trace(extrema).
                  check_ltl(X(X([X] > 1))). check_ltl(F(Time = 0.5)).";
    let mut transcript = Transcript::default();
    Interpreter::new().run(&Source::new("s.bc", script), &mut transcript).unwrap();
    let helps: Vec<_> = transcript.warnings().iter().map(|warning| warning.help()).collect();
    assert!(helps[0].unwrap().starts_with("`set_simplification_trace(auto)` drops"), "{helps:?}");
    // A script cannot interpolate, so it is not told to.
    assert_eq!(helps.last(), Some(&None));
}

#[test]
fn the_verdict_and_the_picture_outlive_a_closed_pipe() {
    let sandbox = Sandbox::new();
    let status = |arguments: &[&str]| {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        sandbox.command(arguments).stdout(writer).status().unwrap().code()
    };
    assert_eq!(status(&["check", "G([X] < 3)", "example:toy.csv"]), Some(1));
    assert_eq!(status(&["domain", "F([X] > v)", "example:toy.csv", "--plot", "v.svg"]), Some(0));
    assert!(sandbox.path("v.svg").is_file());
}
