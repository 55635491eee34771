//! Every command, with its arguments. One in `<…>` may be left out.

/// The commands that edit a model.
pub(super) const OF_MODELS: &str = "\
parameter(name, value)
macro(name, expression)
volume(location, expression)
present(molecules, <concentration>)
absent(molecules)
undefined(molecules)
make_absent_not_present
make_present_not_absent
clear_initial_state
conservation([A, 2*B])
add_event(condition, parameter, value)
event(condition, parameter, value)
add_time_event(time, condition, parameter, value)
time_event(time, condition, parameter, value)
delete_events
add_rule(rule)
add_rules({rule, rule})
delete_rule(rule)
delete_rules({rule, rule})
clear_rules";

/// The commands that an interpreter runs.
pub(super) const OF_SCRIPTS: &str = "\
load_biocham(file)
add_biocham(file)
load_sbml(file)
add_sbml(file)
export_biocham(file)
export_sbml(file)
current_directory
change_directory(folder)
list_model
list_rules(<pattern>)
expand_rules(<pattern>)
list_molecules(<pattern>)
list_initial_state
list_parameters
list_macros
list_events
numerical_simulation(<time>)
numerical_method(<method>)
step_size(step)
step_doubling(<tolerance>)
no_step_doubling
longest_step(length)
resolution(share)
seed(number)
load_trace(file)
plot(<file>)
keep_plot
export_plot(file)
hide_molecules(molecules)
show_molecules(molecules)
show_hide
show_macros
hide_macros
check_ltl(<formula>)
add_ltl(formula)
list_ltl
clear_ltl
domains(formula)
validity_domain(formula)
trace_analyze(formula)
get_period_from_trace(molecule)
get_max_from_trace(molecule)
get_min_from_trace(molecule)
set_simplification_trace(method, <factor>)
satisfaction_degree(formula, [variables], [objectives], <time>)
domains_parameter([parameters], [(min, max)], steps, {formulas}, [variables], time, file)
landscape([parameters], [(min, max)], formula, [variables], [objectives], steps, time, file)
landscape_log([parameters], [(min, max)], formula, [variables], [objectives], steps, time, file)
search_parameters([parameters], [(min, max)], steps, <formula>, time)
learn_parameter([parameters], [(min, max)], steps, <formula>, time)
learn_parameters([parameters], [(min, max)], steps, <formula>, time)
cmaes_params(evaluations, target, spread)
search_parameters_cmaes([parameters], [(min, max)], formula, [variables], [objectives], time)
search_parameters_cmaes_log([parameters], [(min, max)], formula, [variables], [objectives], time)
first_search_condition([parameters], [(min, max)], formula, [variables], [objectives], time)
add_search_condition(formula, [variables], [objectives], <time>, [(parameter, parameter)])
cmaes_multi_conditions
robustness([parameters], [variations], formula, [variables], [objectives], samples, time)
robustness_log([parameters], [variations], formula, [variables], [objectives], samples, time)
sa_local([parameters], formula, [variables], [objectives], time, step)
gsa_morris([parameters], [(min, max)], formula, [variables], [objectives], time, levels, paths)
check_ctl(query)
nusmv(query)
check_reachable(p)
check_steady(p)
check_stable(p)
check_oscil(p)
check_checkpoint(q, p)
check_loop(p, q)
why
add_spec(query)
add_specs({query, query})
list_spec
clear_spec
check_spec
check_all_spec
help
quit";

pub(super) fn name(usage: &str) -> &str {
    usage.split_once('(').map_or(usage, |(name, _)| name)
}

pub(super) fn find(table: &'static str, command: &str) -> Option<&'static str> {
    table.lines().find(|usage| name(usage) == command)
}
