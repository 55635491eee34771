//! MathML, with function calls written out.

use std::f64::consts;

use rustc_hash::FxHashMap;
use tempolog_syntax::arithmetic::MAX_DEPTH;
use tempolog_text::Diagnostic;

use super::compose::Place;
use super::element::Element;
use super::operators::{self, NARY};
use super::reader::Reader;
use crate::error::Result;
use crate::{Expr, Kind, Nary, limits};

/// The value that Level 3 fixes for the `avogadro` symbol.
const AVOGADRO: f64 = 6.022_141_79e23;

/// From this depth on, a quotient is one more factor of a product. That rounds a little differently,
/// but a long chain of `times` and `divide` then stays flat.
const FLAT_DIVISION_DEPTH: usize = 50;

/// The parameters of a kinetic law, which hide the model's ids.
pub(super) type Locals<'a> = FxHashMap<&'a str, Place<'a>>;

/// What the names in a piece of mathematics mean.
struct Scope<'s, 'a> {
    owner: Place<'a>,
    locals: &'s Locals<'a>,
    arguments: FxHashMap<String, Expr>,
    /// The scope of the call, if this is the body of a function.
    caller: Option<&'s Scope<'s, 'a>>,
}

impl<'a> Reader<'a> {
    /// The mathematics of an element. Level 3 Version 2 lets it be missing.
    pub(super) fn math(&mut self, owner: Place<'a>) -> Result<Option<Expr>> {
        self.math_with(owner, &Locals::default())
    }

    pub(super) fn child_math(&mut self, owner: Place<'a>, tag: &str) -> Result<Option<Expr>> {
        self.composition.child(owner, tag).map_or(Ok(None), |child| self.math(child))
    }

    pub(super) fn math_with(
        &mut self,
        owner: Place<'a>,
        locals: &Locals<'a>,
    ) -> Result<Option<Expr>> {
        let Some(math) = owner.element.child("math").filter(|m| m.children().next().is_some())
        else {
            let formula = owner.element.text("formula");
            return formula.map(|text| self.formula(owner, locals, text)).transpose();
        };
        let scope = Scope { owner, locals, arguments: FxHashMap::default(), caller: None };
        self.expression(only_child(math)?, &scope, 0).map(Some)
    }

    /// The value that `id` has in the mathematics of `user`.
    pub(super) fn value_of(&self, id: &str, user: Place<'a>, locals: &Locals<'a>) -> Result<Expr> {
        let declaration =
            locals.get(id).map_or_else(|| self.composition.named(user, id), |&l| Ok(l))?;
        let (symbol, mut scale) = self.resolve(declaration, user.element)?;
        if self.model[symbol].kind == Kind::Reaction && self.composition.keeps(declaration) {
            scale = self.rate_factor(declaration)?;
        }
        Ok(Expr::Symbol(symbol).over(scale))
    }

    fn expression(
        &mut self,
        node: Element<'a>,
        scope: &Scope<'_, 'a>,
        depth: usize,
    ) -> Result<Expr> {
        self.spend(1, depth, node)?;
        match node.tag() {
            "apply" => self.application(node, scope, depth + 1),
            "piecewise" => self.piecewise(node, scope, depth + 1),
            "semantics" => self.expression(only_child(node)?, scope, depth + 1),
            _ => {
                // An argument, or a name with its conversion factors, is more than one node.
                let value = self.leaf(node, scope)?;
                if value.operands().next().is_some() {
                    self.spend(value.size() - 1, depth + value.depth() - 1, node)?;
                }
                Ok(value)
            }
        }
    }

    pub(super) fn spend(&mut self, nodes: usize, depth: usize, at: Element<'a>) -> Result<()> {
        self.check_room(nodes, depth, at)?;
        self.nodes += nodes;
        Ok(())
    }

    fn check_room(&self, nodes: usize, depth: usize, at: Element<'a>) -> Result<()> {
        let excess = if depth >= MAX_DEPTH {
            format!("nests more than {} deep", MAX_DEPTH)
        } else if self.nodes + nodes > limits::EXPRESSION_NODES {
            format!("has over {} terms", limits::EXPRESSION_NODES)
        } else {
            return Ok(());
        };
        Err(Diagnostic::limit(format!("with its functions written out, the mathematics {excess}"))
            .at(at.span()))
    }

    fn leaf(&self, node: Element<'a>, scope: &Scope<'_, 'a>) -> Result<Expr> {
        Ok(Expr::Number(match node.tag() {
            "ci" => {
                let id = node.contents().concat();
                return match scope.arguments.get(&id) {
                    Some(argument) => Ok(argument.clone()),
                    None => self.value_of(&id, scope.owner.with(node), scope.locals),
                };
            }
            "csymbol" => match symbol_name(node)? {
                "time" => return Ok(Expr::Time.over(self.time_factor(scope.owner)?)),
                "avogadro" => AVOGADRO,
                other => {
                    return Err(node.refusal(format!("the symbol `{other}` is not supported here")));
                }
            },
            "cn" => number(node)?,
            "true" => 1.0,
            "false" => 0.0,
            "pi" => consts::PI,
            "exponentiale" => consts::E,
            "infinity" => f64::INFINITY,
            "notanumber" => f64::NAN,
            other => return Err(node.fault(format!("`{other}` is not a value in SBML's MathML"))),
        }))
    }

    fn application(
        &mut self,
        node: Element<'a>,
        scope: &Scope<'_, 'a>,
        depth: usize,
    ) -> Result<Expr> {
        if let Some(operator) = chain_operator(node, depth) {
            return self.chain(node, operator, scope, depth);
        }
        let head = node.children().next().ok_or_else(|| node.fault("`apply` needs an operator"))?;
        // Some tools put an `apply` around a value, where it applies nothing.
        if node.children().nth(1).is_none() && self.is_value(head, scope) {
            return self.expression(head, scope, depth);
        }
        let mut qualifier = None;
        let mut arguments = Vec::new();
        for child in node.children().skip(1) {
            match (head.tag(), child.tag()) {
                ("root", "degree") | ("log", "logbase") => {
                    qualifier = Some(self.expression(only_child(child)?, scope, depth)?);
                }
                _ => arguments.push(self.expression(child, scope, depth)?),
            }
        }
        match head.tag() {
            "ci" => self.call(head, arguments, scope, depth),
            "csymbol" => self.special_call(head, &arguments, scope),
            name => {
                // A comparison of many copies those in the middle.
                if arguments.len() > 2 {
                    self.spend(arguments.iter().map(Expr::size).sum(), depth, node)?;
                }
                operators::apply(name, qualifier, arguments).map_err(|message| head.fault(message))
            }
        }
    }

    /// Whether `node` stands for a value, and not for an operator or a function.
    fn is_value(&self, node: Element<'a>, scope: &Scope<'_, 'a>) -> bool {
        match node.tag() {
            "ci" => {
                let id = node.contents().concat();
                let declaration = self.composition.named(scope.owner, &id);
                scope.arguments.contains_key(&id)
                    || scope.locals.contains_key(id.as_str())
                    || declaration.is_ok_and(|found| found.element.tag() != "functionDefinition")
            }
            "csymbol" => matches!(symbol_name(node), Ok("time" | "avogadro")),
            "apply" | "piecewise" | "semantics" => true,
            tag => tag == "cn" || self.leaf(node, scope).is_ok(),
        }
    }

    /// Many tools write a long sum as nested pairs. It is flattened without recursion.
    fn chain(
        &mut self,
        node: Element<'a>,
        operator: Nary,
        scope: &Scope<'_, 'a>,
        depth: usize,
    ) -> Result<Expr> {
        let mut operands = Vec::new();
        let mut pending = vec![(node, false)];
        while let Some((node, is_inverted)) = pending.pop() {
            if is_inverted || chain_operator(node, depth) != Some(operator) {
                let operand = self.expression(node, scope, depth)?;
                operands.push(match (is_inverted, operator) {
                    (false, _) => operand,
                    (true, Nary::Sum) => operand.negated(),
                    (true, _) => Expr::Number(1.0).over(operand),
                });
                continue;
            }
            self.spend(1, depth - 1, node)?;
            let last = pending.len();
            pending.extend(
                node.children().rev().map(|child| (child, false)).take(limits::EXPRESSION_NODES),
            );
            self.check_room(pending.len(), depth - 1, node)?;
            if pending.pop().is_some_and(|(head, _)| matches!(head.tag(), "minus" | "divide")) {
                pending[last].1 = true;
            }
        }
        if operands.is_empty() && matches!(operator, Nary::Min | Nary::Max) {
            return Err(node.fault("`min` and `max` need an argument"));
        }
        Ok(Expr::nary(operator, operands))
    }

    /// A `piecewise` in an `otherwise` continues the same list of cases.
    fn piecewise(
        &mut self,
        node: Element<'a>,
        scope: &Scope<'_, 'a>,
        depth: usize,
    ) -> Result<Expr> {
        let mut cases = Vec::new();
        let mut rest = Some(node);
        while let Some(list) = rest.take_if(|rest| rest.tag() == "piecewise") {
            self.spend(1, depth - 1, list)?;
            for child in list.children() {
                match (child.tag(), &child.children().collect::<Vec<_>>()[..]) {
                    ("piece", &[value, condition]) => cases.push([
                        self.expression(condition, scope, depth)?,
                        self.expression(value, scope, depth)?,
                    ]),
                    ("otherwise", &[value]) if rest.is_none() => rest = Some(value),
                    _ => {
                        return Err(
                            child.fault("expected a `piece` of two parts, or one `otherwise`")
                        );
                    }
                }
            }
        }
        let default =
            rest.map_or(Ok(Expr::Number(f64::NAN)), |rest| self.expression(rest, scope, depth))?;
        Ok(if cases.is_empty() { default } else { Expr::Piecewise(cases, Box::new(default)) })
    }

    fn call(
        &mut self,
        head: Element<'a>,
        values: Vec<Expr>,
        scope: &Scope<'_, 'a>,
        depth: usize,
    ) -> Result<Expr> {
        let id = head.contents().concat();
        let (owner, _) =
            self.composition.survivor(self.composition.named(scope.owner.with(head), &id)?);
        if std::iter::successors(Some(scope), |scope| scope.caller)
            .any(|scope| scope.owner == owner)
        {
            return Err(head.fault(format!("the function `{id}` calls itself")));
        }
        let math =
            owner.element.child("math").filter(|_| owner.element.tag() == "functionDefinition");
        let lambda = math.and_then(|math| math.child("semantics").unwrap_or(math).child("lambda"));
        let body = lambda.and_then(|lambda| lambda.children().find(|child| child.tag() != "bvar"));
        let (Some(lambda), Some(body)) = (lambda, body) else {
            return Err(head.fault(format!("`{id}` is not a function with a definition")));
        };
        let variables = lambda.children().filter(|child| child.tag() == "bvar");
        let names: Vec<String> = variables
            .map(|bvar| Ok(only_child(bvar)?.contents().concat()))
            .collect::<Result<_>>()?;
        if names.len() != values.len() {
            return Err(head.fault(format!(
                "`{id}` takes {} arguments, not {}",
                names.len(),
                values.len()
            )));
        }
        let arguments = names.into_iter().zip(values).collect();
        let inner = Scope { owner, locals: &Locals::default(), arguments, caller: Some(scope) };
        self.expression(body, &inner, depth)
    }

    fn special_call(
        &mut self,
        head: Element<'a>,
        arguments: &[Expr],
        scope: &Scope<'_, 'a>,
    ) -> Result<Expr> {
        match (symbol_name(head)?, arguments) {
            ("rateOf", [Expr::Symbol(symbol)]) => {
                let derivative = Expr::Symbol(self.derivative(*symbol, head));
                Ok(Expr::product([derivative, self.time_factor(scope.owner)?]))
            }
            ("rateOf", _) => Err(head.fault("`rateOf` takes one id")),
            ("delay", [value, lag]) => {
                let lag = Expr::product([lag.clone(), self.time_factor(scope.owner)?]);
                Ok(Expr::Symbol(self.delayed(value.clone(), lag, head)))
            }
            ("delay", _) => Err(head.fault("`delay` takes a value and a time")),
            (other, _) => Err(head.refusal(format!("the {other} function is not supported"))),
        }
    }
}

fn only_child(parent: Element<'_>) -> Result<Element<'_>> {
    let mut children = parent.children();
    match (children.next(), children.next()) {
        (Some(only), None) => Ok(only),
        _ => Err(parent.fault(format!("`{}` must hold one expression", parent.tag()))),
    }
}

/// The associative operator that `node` applies. A difference counts as a sum.
fn chain_operator(node: Element<'_>, depth: usize) -> Option<Nary> {
    let head = node.children().next().filter(|_| node.tag() == "apply")?;
    match head.tag() {
        "minus" => (node.children().count() == 3).then_some(Nary::Sum),
        "divide" => {
            (depth > FLAT_DIVISION_DEPTH && node.children().count() == 3).then_some(Nary::Product)
        }
        name => operators::named(&NARY, name),
    }
}

fn symbol_name(csymbol: Element<'_>) -> Result<&str> {
    let address = csymbol.required("definitionURL")?;
    Ok(address.strip_prefix("http://www.sbml.org/sbml/symbols/").unwrap_or(address))
}

fn number(cn: Element<'_>) -> Result<f64> {
    if cn.text("base").is_some_and(|base| base != "10") {
        return Err(cn.refusal("numbers in a base other than 10 are not supported"));
    }
    match (cn.text("type").unwrap_or("real"), &cn.contents()[..]) {
        ("real" | "integer" | "double" | "e-notation" | "rational", [text]) => {
            cn.parse_number(text)
        }
        ("rational", [above, below]) => Ok(cn.parse_number(above)? / cn.parse_number(below)?),
        ("e-notation", [mantissa, exponent]) => {
            // Reading it as one decimal rounds once.
            let whole = format!("{mantissa}e{exponent}").parse();
            whole.or_else(|_| {
                Ok(cn.parse_number(mantissa)? * 10f64.powf(cn.parse_number(exponent)?))
            })
        }
        (kind, _) => {
            Err(cn.fault(format!("this is not a number of type `{kind}` that SBML allows")))
        }
    }
}
