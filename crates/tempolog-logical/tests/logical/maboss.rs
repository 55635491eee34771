use tempolog_logical::{Condition, Diagnostic, Format, Network, Rates, Simulation};

use crate::stored::satisfying;
use crate::support::{read, targets};

fn configured(bnd: &str, cfg: &str) -> Result<Network, Diagnostic> {
    Network::read_configured(("m.bnd", bnd.as_bytes()), ("m.cfg", cfg.as_bytes()))
}

const GATED: &str = "/* B's rise is faster with A. */
    node A {}
    Node B { gain = 1 + 2*A; rate_up = $k * @gain; rate_down = 0; } // for good
    node C { logic = A XOR B OR NOT 1; description = \"C; or not\"; }";

#[test]
fn rates_and_starts_follow_their_closed_form() {
    let cfg = "$k = 1/2; [A].istate = 1 [0], 6*$k [1]; B.istate = FALSE;";
    let network = configured(GATED, cfg).unwrap();
    let [bnd, cfg] = [Format::Bnd, Format::Cfg].map(|format| network.write(format).unwrap().bytes);
    let copy = Network::read_configured(("bnd", &bnd), ("cfg", &cfg)).unwrap();
    // Too many states for an explicit graph.
    let wide: String = (0..20).map(|number| format!("node n{number} {{}}")).collect();
    let wide = configured(&format!("{GATED}{wide}"), "$k = .5; [A,B].istate = 1 [0,0], 3 [1,0];");
    let mean = |network: &Network, simulation: Simulation| {
        simulation.runs(40_000).run(network).unwrap().of_node(1)[1]
    };
    let (risen, simulation) = (|rate: f64| 1.0 - (-rate).exp(), || Simulation::new(1.0, 1.0));
    for network in [&network, &copy, &wide.unwrap()] {
        let expected = 0.25 * risen(0.5) + 0.75 * risen(1.5);
        assert!((mean(network, simulation()) - expected).abs() < 0.01);
        assert_eq!(network.nodes()[2].label(), "C; or not");
    }
    let rates = Rates::parse("B=2", &network).unwrap();
    assert!((mean(&network, simulation().rates(rates)) - risen(2.0)).abs() < 0.01);
    assert!((mean(&network.perturbed("A=0").unwrap(), simulation()) - risen(0.5)).abs() < 0.01);
    assert_eq!(mean(&network, simulation().initial(Condition::AtLeast(1, 1))), 1.0);
}

#[test]
fn a_node_heads_where_its_rates_allow() {
    let bnd =
        "node A { logic = B; rate_up = @logic ? $u : 0; rate_down = @logic ? 0 : 1/$t; } node B {}";
    assert_eq!(read(bnd).nodes(), read("A, B").nodes());
    assert!(read(bnd).warnings()[0].message().contains("`$t`, `$u`"));
    assert!(Simulation::new(1.0, 1.0).run(&read(bnd)).unwrap_err().message().contains("no value"));
    let knocked_out = configured(bnd, "$u = 0; $t = 2;").unwrap();
    assert_eq!(targets(&knocked_out, "A"), "0001");
    let revived = Simulation::new(1.0, 1.0).rates(Rates::parse("A=1", &knocked_out).unwrap());
    assert!(revived.run(&knocked_out).unwrap_err().message().contains("takes a move"));
    assert_eq!(
        targets(&read("node A { rate_up = 1; rate_down = B + 1 > 1; } node B {}"), "A"),
        "1110"
    );
    assert_eq!(targets(&configured(GATED, "$k = 1;").unwrap(), "C"), "00111100");
}

#[test]
fn the_initial_states_are_those_that_can_be_drawn() {
    let cfg = "$k = 1; [A, C].istate = 1 [0, 1], 1 [1, 0], 0 [1, 1]; B.istate = -1;";
    assert_eq!(satisfying(&configured(GATED, cfg).unwrap(), "initial"), "001 011 100 110");
    let cfg = read("x 0..2 <- x").write(Format::Cfg).unwrap().bytes;
    let split = configured("node x1 {} node x2 {}", &String::from_utf8(cfg).unwrap()).unwrap();
    assert_eq!(satisfying(&split, "initial"), "00 10 11");
}

#[test]
fn what_cannot_be_honoured_is_refused() {
    for (bnd, cfg, cause) in [
        ("node A { rate_up = $k; }", "$K = 1;", "gives `$k` no value"),
        ("node A { rate_up = 1 - 2*B; } node B {}", "", "can be -1"),
        ("node A { rate_up = 0/0; }", "", "can be NaN"),
        ("node A { rateup = 1; }", "", "nothing uses the attribute `rateup`"),
        ("node A { logic = @logic; }", "", "stands for itself"),
        ("node A { logic = B }", "", "expected `;`"),
        ("node A {} /* open", "", "never closed"),
        ("node A {}", "init_pop = 5;", "`init_pop` is not supported"),
        ("node A {}", "B.istate = 1;", "unknown node `B`"),
        ("node A {}", "A.istate = 1; A.istate = 0;", "has an `istate` already"),
        ("node A {}", "[A].istate = 0 [0], 0 [1];", "add up to 0"),
        ("node A {}", "[A].istate = 1 [0, 1];", "a 0 or a 1 for each node"),
        ("node A {}", "sample_count = 0.5;", "a whole number"),
        ("A, !A", "", "goes with a .bnd"),
    ] {
        let error = configured(bnd, cfg).unwrap_err();
        assert!(error.message().contains(cause), "{error}");
    }
    let switched = Network::read("m", b"node A { rate_up = $off ? 0 : 1; }").unwrap_err();
    assert!(switched.message().contains("value of a variable"));
    let discrete = configured("node A {}", "discrete_time = 1; A.refstate = 1;").unwrap();
    assert!(discrete.warnings()[0].message().contains("`refstate`"));
    assert!(Simulation::new(1.0, 1.0).run(&discrete).unwrap_err().message().contains("discrete"));
}
