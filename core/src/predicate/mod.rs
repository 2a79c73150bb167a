//! Conditions on rows: their syntax, their ranges, the bounds they imply, and their evaluation.

mod bounds;
mod evaluate;
mod parse;
mod range;

use rug::Integer;

use crate::{Error, Problem, Result};
pub(crate) use bounds::Bounds;
pub(crate) use evaluate::Filter;

/// A condition on factorizations. Its arithmetic is exact.
///
/// | | |
/// |---|---|
/// | variables | `a1` to `ad`, `len`, `max`, `min`, `support` |
/// | arithmetic | `+ - *`, `/` (floor) and `%` by a positive constant, `^` to a constant |
/// | conditions | `== != < <= > >=`, `and or not`, also `=`, `&&`, `\|\|`, `!` |
///
/// ```
/// # use factorset_core::{Predicate, Problem};
/// let problem = Problem::new(50, 1..=50)?;
/// let long = Predicate::parse("len >= 10", &problem)?;
/// assert_eq!(problem.search().filter(&long).count()?, 158_414);
/// # Ok::<(), factorset_core::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Predicate {
    /// The tree in postfix order: operands come before their operation.
    pub(crate) nodes: Vec<Node>,
    dimension: usize,
}

/// A quantity of a row.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Variable {
    /// A coefficient, counted from 0.
    Coefficient(usize),
    /// The sum of the coefficients.
    Length,
    /// The greatest coefficient.
    Max,
    /// The least coefficient.
    Min,
    /// How many coefficients are not zero.
    Support,
}

/// An operation on two values. Conditions are 0 or 1.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    Equal,
    Unequal,
    Less,
    AtMost,
    Greater,
    AtLeast,
    And,
    Or,
}

/// A node of a predicate's tree. Its operands are the subtrees just before it.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Node {
    /// A number.
    Constant(Integer),
    /// A quantity of the row.
    Variable(Variable),
    /// An operation on two operands.
    Binary(Operator),
    /// Floor division by a positive number.
    Divide(Integer),
    /// The remainder of that division.
    Modulo(Integer),
    /// A power.
    Power(u32),
    /// The opposite of a condition.
    Not,
}

impl Predicate {
    /// Parses `text` for the generators of `problem`. An [`Error::Syntax`] points at the fault.
    pub fn parse(text: &str, problem: &Problem) -> Result<Self> {
        let predicate = Self { nodes: parse::parse(text, problem.dimension())?, dimension: problem.dimension() };
        predicate.bits(problem)?;
        Ok(predicate)
    }

    /// The bits, sign aside, that every value of the predicate fits in for the rows of `problem`.
    pub(crate) fn bits(&self, problem: &Problem) -> Result<u32> {
        if self.dimension != problem.dimension() {
            let (own, other) = (self.dimension, problem.dimension());
            return Err(Error::Invalid(format!("the predicate is for {own} generators, and the problem has {other}")));
        }
        range::bits(&self.nodes, problem)
    }

    /// Which coefficients it reads.
    pub(crate) fn columns(&self) -> Vec<bool> {
        let mut read = vec![false; self.dimension];
        for node in &self.nodes {
            match node {
                Node::Variable(Variable::Coefficient(index)) => read[*index] = true,
                Node::Variable(_) => read.fill(true),
                _ => {}
            }
        }
        read
    }
}

/// One spelling for each tree, whatever spacing and synonyms were typed.
impl std::fmt::Display for Predicate {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let mut stack: Vec<String> = Vec::new();
        for node in &self.nodes {
            let mut operand = || stack.pop().unwrap_or_default();
            let text = match node {
                Node::Constant(value) => value.to_string(),
                Node::Variable(Variable::Coefficient(index)) => format!("a{}", index + 1),
                Node::Variable(named) => parse::name(&parse::VARIABLES, named).to_owned(),
                Node::Binary(operator) => {
                    let right = operand();
                    format!("({} {} {right})", operand(), parse::name(&parse::OPERATORS, operator))
                }
                Node::Divide(divisor) => format!("({} / {divisor})", operand()),
                Node::Modulo(divisor) => format!("({} % {divisor})", operand()),
                Node::Power(exponent) => format!("({} ^ {exponent})", operand()),
                Node::Not => format!("(not {})", operand()),
            };
            stack.push(text);
        }
        out.write_str(&stack.concat())
    }
}
