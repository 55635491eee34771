//! The search, against a check of every intervention on the whole mutant.

use proptest::prelude::*;
use tempolog_source::job::{JobResult, Outcome, Quiet};

use super::*;
use crate::dice::{Dice, cases};
use crate::{ControlJob, ErrorKind, NetworkInput, Source};

proptest! {
    #![proptest_config(cases(300))]

    #[test]
    fn the_minimal_interventions_are_those_of_an_enumeration(seed: u64) {
        let mut dice = Dice::new(seed, 7);
        let network = dice.network(2);
        let (options, formula) = (dice.options(&network), Source::new("formula", dice.query()));
        let model = LogicalModel::new("random", network.perturbed(&dice.perturbation(&network))?);
        let inits = [dice.cube(), format!("{} | {}", dice.cube(), dice.cube()), format!("{} | EF n0", dice.cube())];
        let init = inits.get(dice.one_of(&[0, 0, 0, 1, 2, 3, 3, 3])).map(|text| Source::new("init", text.clone()));
        let works = |holds: &[Hold]| {
            let mut analysis = Analysis::new(&model.holding(holds).unwrap(), &options).unwrap();
            init.iter().for_each(|init| analysis.start_from(init).unwrap());
            analysis.check(&formula).unwrap().holds()
        };
        let is_free = |(index, node): &(usize, &tempolog_logical::Node)| {
            node.levels() == (0..=node.max()) && !formula.text().contains(&format!("n{index}"))
        };
        let free = model.network().nodes().iter().enumerate().filter(is_free);
        let holds: Vec<Hold> = free.flat_map(|(index, node)| node.levels().map(move |level| (index, level))).collect();
        let (mut minimal, mut sets) = (Vec::<Vec<Hold>>::new(), vec![Vec::new()]);
        for _ in 0..=3 {
            sets.retain(|set| !minimal.iter().any(|part| part.iter().all(|hold| set.contains(hold))));
            minimal.extend(sets.iter().filter(|set| works(set)).cloned());
            let longer = |set: &Vec<Hold>| {
                let later = holds.iter().filter(|hold| set.last().is_none_or(|last| last.0 < hold.0));
                later.map(|&hold| [&set[..], &[hold]].concat()).collect::<Vec<_>>()
            };
            sets = sets.iter().flat_map(longer).collect();
        }
        let input = NetworkInput::from(model.clone()).init(init.clone());
        let job = ControlJob::new(formula.clone(), input).options(options.clone()).size(3).limit(9999);
        let found = job.run(&Quiet)?;
        prop_assert_eq!(found.list(), minimal, "{}", formula.text());
    }
}

#[test]
fn a_search_that_is_cut_short_says_so() {
    let job =
        ControlJob::new(Source::new("goal", "EF AG c"), Source::new("n.bnet", "c, a & b").into());
    assert_eq!(job.run(&Quiet).unwrap().to_csv().unwrap(), "size,intervention\n2,\"a=1,b=1\"\n");
    let found =
        job.options(Options::default().time_limit(std::time::Duration::ZERO)).run(&Quiet).unwrap();
    assert_eq!(
        (found.outcome(), found.remarks().len()),
        (Outcome::Incomplete(ErrorKind::Limit), 1)
    );
}

#[cfg(feature = "models")]
#[test]
fn species_of_a_reaction_model_can_be_held() {
    let model = Source::new("m.bc", "A =[K]=> B. present({A,K}). absent(B).");
    let found = ControlJob::new(Source::new("goal", "AG !B"), model.into()).run(&Quiet).unwrap();
    assert_eq!(found.to_csv().unwrap(), "size,intervention\n1,A=0\n1,K=0\n");
}
