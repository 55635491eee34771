//! A network as a NuSMV module with the same moves, to which one adds `CTLSPEC` lines.

use std::collections::HashSet;

use tempolog_text::Diagnostic;

use super::infix;
use super::limits::check_written;
use super::outline::{fresh, identifiers_avoiding};
use crate::{Condition, Level, Network};

/// The keywords of NuSMV 2.6, and those that nuXmv adds.
const RESERVED: &str = "A ABF ABG AF AG ASSIGN AX BU COMPASSION COMPID COMPUTE COMPWFF CONSTANTS \
    CONSTARRAY CONSTRAINT CTLSPEC CTLWFF DEFINE E EBF EBG EF EG EX F FAIRNESS FALSE FROZENVAR FUN G \
    H IN INIT INVAR INVARSPEC ISA ITYPE IVAR Integer JUSTICE LTLSPEC LTLWFF MAX MDEFINE MIN MIRROR \
    MODULE NAME NEXTWFF O PARSYNTH PRED PREDICATES PSLSPEC PSLWFF READ Real S SIMPWFF SPEC T TRANS \
    TRUE U URGENT V VAR WRITE Word X Y Z abs acos array asin atan bool boolean case clock \
    continuous cos count esac exp extend floor in init integer ln main max min mod next noncontinuous \
    of pi pow process real resize self signed sin sizeof sqrt swconst tan time toint typeof union \
    unsigned uwconst word word1 xnor xor";

pub(super) fn write(network: &Network, warnings: &mut Vec<String>) -> Result<String, Diagnostic> {
    let reserved: HashSet<_> = RESERVED.split(' ').collect();
    let (nodes, ids) =
        (network.nodes(), identifiers_avoiding(network, &|id| reserved.contains(id), warnings));
    let mut taken: HashSet<String> = ids.iter().cloned().collect();
    let [together, chosen, stable] =
        ["synchronous", "chosen", "stable"].map(|w| fresh(w, &mut taken));
    let is_boolean = |node: usize| nodes[node].max() == 1;
    let at_least = |node: usize, level: Level| match is_boolean(node) {
        true => ids[node].clone(),
        false => format!("({} >= {level})", ids[node]),
    };
    let print = |condition: &Condition| match condition {
        Condition::Constant(value) => Ok(value.to_string().to_uppercase()),
        _ => infix::print(condition, &at_least),
    };
    let [mut variables, mut targets, mut steps, mut bounds, mut enabled] =
        [const { String::new() }; 5];
    let (mut resting, mut count) = (String::from("TRUE"), 0);
    for (index, (node, id)) in nodes.iter().zip(&ids).enumerate() {
        let kind =
            if is_boolean(index) { "boolean".to_owned() } else { format!("0..{}", node.max()) };
        let title = node.title().map(|title| format!(" -- {title}")).unwrap_or_default();
        variables += &format!("  {id} : {kind};{title}\n");
        if node.levels() != (0..=node.max()) {
            let allowed =
                Condition::levels(index, node.max(), |level| node.levels().contains(&level));
            bounds += &format!("INVAR {};\n", print(&allowed)?);
        }
        let Some(rule) = node.rule() else {
            steps += &format!("  next({id}) := {id};\n");
            continue;
        };
        let target = fresh(&format!("{id}_target"), &mut taken);
        let step = if is_boolean(index) {
            targets += &format!("  {target} := {};\n", print(&rule.at_least(1))?);
            format!("TRUE : {target};")
        } else {
            targets += &format!("  {target} := case");
            for (level, case) in rule.cases() {
                targets += &format!(" {} : {level};", print(case)?);
            }
            targets += &format!(" TRUE : {}; esac;\n", rule.default_level());
            format!("{target} > {id} : {id} + 1; {target} < {id} : {id} - 1; TRUE : {id};")
        };
        count += 1;
        steps += &format!(
            "  next({id}) := case !{together} & {chosen} != {count} : {id}; {step} esac;\n"
        );
        resting += &format!("\n    & {id} = {target}");
        enabled += &format!("\n  | {chosen} = {count} & {id} != {target}");
        check_written(variables.len() + targets.len() + steps.len())?;
    }
    Ok(format!(
        "-- Every state is initial. Add an INIT line to choose some, and CTLSPEC lines to check.\n\
         MODULE main\nVAR\n{variables}IVAR\n  {chosen} : 0..{};\n\
         DEFINE\n  {together} := FALSE; -- TRUE moves all nodes at once.\n\
         {targets}  {stable} := {resting};\nASSIGN\n{steps}\
         -- Only a fixed point repeats.\nTRANS {together} | {stable}{enabled};\n{bounds}",
        count.max(1)
    ))
}
