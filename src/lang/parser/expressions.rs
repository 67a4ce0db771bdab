//! The grammar of expressions, from the lowest precedence to the highest.

use super::{Parser, Rule};
use crate::error::{Error, Result, Span};
use crate::lang::lexer::Token;
use crate::lang::rational::{Rational, too_precise};
use crate::lang::syntax::{Arithmetic, Clause, Comparison, Form, Syntax};
use crate::text::one_line;

impl Parser {
    pub(super) fn comprehension(&mut self) -> Result<Syntax> {
        let start = self.here();
        let item = self.choice()?;
        let mut clauses = Vec::new();
        self.scoped(|parser| {
            while parser.eat("for") {
                if !clauses.is_empty() {
                    parser.descend()?;
                }
                clauses.push(parser.clause()?);
            }
            Ok(())
        })?;
        Ok(if clauses.is_empty() {
            item
        } else {
            self.node(&start, Form::For(item.into(), clauses))
        })
    }

    /// Parses `NAME in SOURCE if FILTER`, after the word `for`.
    pub(super) fn clause(&mut self) -> Result<Clause> {
        let is_tuple = self.peek() == Token::Word("(");
        let name = self.name().map_err(|error| match is_tuple {
            true => error.help("name the whole tuple, and read its parts as `t[0]` and `t[1]`"),
            false => error,
        })?;
        self.expect("in")?;
        let source = self.choice()?;
        Ok(Clause { name, source, filter: self.eat("if").then(|| self.choice()).transpose()? })
    }

    /// Parses the lowest level of precedence. An `if` is parsed as an operand that extends as far
    /// to the right as possible.
    pub(super) fn choice(&mut self) -> Result<Syntax> {
        let start = self.here();
        let left =
            self.joined("or", Form::Or, |parser| parser.joined("and", Form::And, Self::negation))?;
        if !self.eat("=>") && !self.eat_name("implies") {
            return Ok(left);
        }
        let operands = Box::new([left, self.nested(Self::choice)?]);
        Ok(self.node(&start, Form::Implies(operands)))
    }

    /// Parses one or more operands with `word` between them.
    fn joined(
        &mut self,
        word: &'static str,
        form: fn(Vec<Syntax>) -> Form,
        operand: Rule<Syntax>,
    ) -> Result<Syntax> {
        let start = self.here();
        let first = operand(self)?;
        if self.peek() != Token::Word(word) {
            return Ok(first);
        }
        let mut operands = vec![first];
        while self.eat(word) {
            operands.push(operand(self)?);
        }
        Ok(self.node(&start, form(operands)))
    }

    fn negation(&mut self) -> Result<Syntax> {
        let start = self.here();
        if !self.eat("not") {
            return self.comparison();
        }
        let operand = self.nested(Self::negation)?;
        Ok(self.node(&start, Form::Not(Box::new(operand))))
    }

    fn comparison(&mut self) -> Result<Syntax> {
        use Comparison::*;
        #[rustfmt::skip]
        const COMPARISONS: &[(&str, Comparison)] = &[
            ("==", Equal), ("!=", NotEqual), ("<", Less), ("<=", AtMost), (">", Greater), (">=", AtLeast),
        ];
        let start = self.here();
        let left = self.range()?;
        let form = if let Some(operator) = self.eat_one_of(COMPARISONS) {
            Form::Compare(operator, Box::new([left, self.range()?]))
        } else if self.eat("in") {
            Form::In(Box::new([left, self.range()?]))
        } else if self.eat("∉") || (self.eat("not") && self.expect("in").map(|()| true)?) {
            let contains = Form::In(Box::new([left, self.range()?]));
            Form::Not(Box::new(self.node(&start, contains)))
        } else {
            return Ok(left);
        };
        let compared = self.node(&start, form);
        let next = self.here();
        if self.eat_one_of(COMPARISONS).is_some() {
            return Err(next.error("comparisons do not chain").help("write `a < b and b < c`"));
        }
        Ok(compared)
    }

    fn range(&mut self) -> Result<Syntax> {
        let start = self.here();
        let low = self.sum()?;
        if !self.eat("..") {
            return Ok(low);
        }
        let high = self.sum()?;
        Ok(self.node(&start, Form::Range(Box::new([low, high]))))
    }

    pub(super) fn sum(&mut self) -> Result<Syntax> {
        use Arithmetic::*;
        self.scoped(|parser| {
            let start = parser.here();
            let (mut left, _) = parser.product()?;
            while let Some(operator) = parser.eat_one_of(&[("+", Add), ("-", Subtract)]) {
                parser.descend()?;
                let first = parser.at;
                let (right, modulo) = parser.product()?;
                left = parser.node(&start, Form::Arithmetic(operator, Box::new([left, right])));
                left.warning = modulo.map(|modulo| parser.mod_after_sum(&start, first, modulo));
            }
            Ok(left)
        })
    }

    /// Parses operands that are joined by `*`, `/` and `%`. Also returns the index of the first of
    /// these operators that is spelled `mod`.
    fn product(&mut self) -> Result<(Syntax, Option<usize>)> {
        use Arithmetic::*;
        const OPERATORS: &[(&str, Arithmetic)] =
            &[("*", Multiply), ("/", Divide), ("%", Remainder)];
        self.scoped(|parser| {
            let start = parser.here();
            let mut left = parser.unary()?;
            let mut modulo = None;
            while let Some(operator) = parser.eat_one_of(OPERATORS) {
                let at = parser.at - 1;
                modulo = modulo.or((parser.tokens[at].1.text() == "mod").then_some(at));
                parser.descend()?;
                let operands = Box::new([left, parser.unary()?]);
                left = parser.node(&start, Form::Arithmetic(operator, operands));
            }
            Ok((left, modulo))
        })
    }

    /// Returns the warning for a sum such as `a + b mod m`, which has just been parsed. Papers mean
    /// `(a + b) mod m`, but `mod` binds like `*`. The sum begins at `start`, `first` is the index of
    /// the token `b`, and `modulo` is the index of the token `mod`.
    fn mod_after_sum(&self, start: &Span, first: usize, modulo: usize) -> Error {
        let token = |at: usize| &self.tokens[at].1;
        let [head, whole, last, rest] = [
            start.to(token(first - 1)),
            start.to(token(modulo - 1)),
            token(first).to(token(modulo - 1)),
            self.since(token(modulo)),
        ]
        .map(|part| one_line(part.text()));
        Error::new(format!("`mod` applies only to `{last}` here, and not to `{whole}`"))
            .help(format!("write `({whole}) {rest}`, or `{head} ({last} {rest})` if you mean that"))
    }

    fn unary(&mut self) -> Result<Syntax> {
        let start = self.here();
        if !self.eat("-") {
            return self.power();
        }
        let operand = self.nested(Self::unary)?;
        Ok(self.node(&start, Form::Negate(Box::new(operand))))
    }

    fn power(&mut self) -> Result<Syntax> {
        let start = self.here();
        let base = self.scoped(Self::postfix)?;
        if !self.eat("^") {
            return Ok(base);
        }
        let operands = Box::new([base, self.nested(Self::unary)?]);
        Ok(self.node(&start, Form::Power(operands)))
    }

    /// Parses an index and its closing bracket, after the `[`.
    pub(super) fn index(&mut self) -> Result<Syntax> {
        let index = self.nested(Self::choice)?;
        self.expect("]").map(|()| index)
    }

    pub(super) fn postfix(&mut self) -> Result<Syntax> {
        let start = self.here();
        let mut left = self.operand()?;
        loop {
            let form = if self.eat(".") {
                self.named(Some(Box::new(left)))?
            } else if self.eat("[") {
                Form::Index(Box::new([left, self.index()?]))
            } else {
                return Ok(left);
            };
            self.descend()?;
            left = self.node(&start, form);
        }
    }

    fn named(&mut self, node: Option<Box<Syntax>>) -> Result<Form> {
        let name = self.name()?;
        let arguments = self.eat("(").then(|| self.until(")", Self::comprehension)).transpose()?;
        Ok(Form::Name { node, name, arguments })
    }

    fn operand(&mut self) -> Result<Syntax> {
        let start = self.here();
        let token = self.peek();
        if token == Token::Name {
            let form = self.named(None)?;
            return Ok(self.node(&start, form));
        }
        self.at += 1;
        let form = match token {
            Token::Integer(value) => Form::Integer(value),
            Token::Decimal => {
                Form::Decimal(Rational::parse(start.text()).ok_or_else(|| too_precise(&start))?)
            }
            Token::Word("true") => Form::Boolean(true),
            Token::Word("false") => Form::Boolean(false),
            Token::Word("none") => Form::None,
            Token::Word("∅") => Form::List(Vec::new()),
            Token::Word("(") => {
                let inner = self.nested(Self::comprehension)?;
                if !self.eat(",") {
                    return self.expect(")").map(|()| inner);
                }
                let rest = self.until(")", Self::comprehension)?;
                Form::Tuple([inner].into_iter().chain(rest).collect())
            }
            Token::Word("[") => self.list()?,
            Token::Word("if") => self.nested(Self::conditional)?,
            // People who write `a == !b` expect the tight binding of C.
            Token::Word("not") => Form::Not(Box::new(self.nested(Self::unary)?)),
            _ => {
                self.at -= 1;
                return Err(self.unexpected("a value"));
            }
        };
        Ok(self.node(&start, form))
    }

    fn list(&mut self) -> Result<Form> {
        let mut items = self.until("]", Self::comprehension)?;
        let is_comprehension = matches!(items[..], [Syntax { form: Form::For(..), .. }]);
        Ok(if is_comprehension { items.remove(0).form } else { Form::List(items) })
    }

    fn conditional(&mut self) -> Result<Form> {
        let condition = self.choice()?;
        self.expect("then")?;
        let then = self.choice()?;
        self.expect("else").map_err(|error| error.help("a value needs both branches"))?;
        Ok(Form::If(Box::new([condition, then, self.choice()?])))
    }
}
