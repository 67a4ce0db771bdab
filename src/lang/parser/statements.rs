//! The grammar of statements.

use std::mem;

use super::Parser;
use crate::error::{Error, Result, Span};
use crate::lang::advice::SIMULTANEOUS;
use crate::lang::lexer::Token;
use crate::lang::syntax::{Form, StatementSyntax, Syntax};

const ONE_STATEMENT: &str = "each branch is one statement, with no `;` before `else`; \
    write `if C then (S; S) else (S; S)`";

/// Splits `q.x` or `q.v[r]` into the node, the variable and the link.
fn split_target(target: Syntax) -> Option<(Option<Box<Syntax>>, Span, Option<Syntax>)> {
    let (variable, link) = match target.form {
        Form::Index(two) => {
            let [variable, link] = *two;
            (variable.form, Some(link))
        }
        form => (form, None),
    };
    let Form::Name { node: node @ Some(_), name, arguments: None } = variable else { return None };
    Some((node, name, link))
}

impl Parser {
    pub(super) fn statements(&mut self) -> Result<Vec<StatementSyntax>> {
        let mut first = self.at;
        let mut statements = self.statement()?;
        while self.eat(";") && !matches!(self.peek(), Token::End | Token::Word(")")) {
            self.nesting.note_successor(first, self.at);
            first = self.at;
            statements.extend(self.statement()?);
        }
        Ok(statements)
    }

    /// Returns the error for a token that cannot follow a statement.
    pub(super) fn after_statement(&self, wanted: &str) -> Error {
        let error = self.unexpected(wanted);
        match self.peek() {
            Token::Word("," | ":=") => error.help(SIMULTANEOUS),
            Token::Name => error.help("put `;` between statements, also at the end of a line"),
            Token::Word("else") => error.help(ONE_STATEMENT),
            _ => error,
        }
    }

    /// Parses the statement after `then`, `else` or `do`.
    fn body(&mut self) -> Result<Vec<StatementSyntax>> {
        self.nesting.last_body = self.at;
        self.nested(Self::statement)
    }

    /// Parses the rest of the `if` statement whose first token has the index `first`.
    fn if_statement(&mut self, first: usize) -> Result<StatementSyntax> {
        let condition = self.nested(Self::choice)?;
        self.expect("then")
            .map_err(|error| error.help("write `if C then S`, or `if C then S else S`"))?;
        self.nesting.open_ifs.push(first);
        let then = self.body()?;
        self.nesting.open_ifs.pop();
        let mut otherwise = Vec::new();
        if self.eat("else") {
            self.nesting.note_else(first, self.at - 1);
            otherwise = self.body()?;
        }
        Ok(StatementSyntax::If { condition, then, otherwise })
    }

    fn statement(&mut self) -> Result<Vec<StatementSyntax>> {
        let first = self.at;
        if self.eat("skip") {
            return Ok(Vec::new());
        }
        if self.eat("(") {
            let open_ifs = mem::take(&mut self.nesting.open_ifs);
            let last_body = self.nesting.last_body;
            let group = self.nested(Self::statements)?;
            self.nesting.open_ifs = open_ifs;
            self.nesting.last_body = last_body;
            return match self.eat(")") {
                true => Ok(vec![StatementSyntax::Block(group)]),
                false => Err(self.after_statement("`;` or `)`")),
            };
        }
        if self.eat("if") {
            return Ok(vec![self.if_statement(first)?]);
        }
        if self.eat("for") {
            let clause = self.nested(Self::clause)?;
            if !self.eat_name("do") {
                return Err(self.unexpected("`do`").help("a loop is `for q in C if P do S`"));
            }
            return Ok(vec![StatementSyntax::For { clause, body: self.body()? }]);
        }
        if self.peek() == Token::Word("else") {
            return Err(self.unexpected("a statement").help(ONE_STATEMENT));
        }
        let forms =
            "a statement is `x := E`, `skip`, `if C then S`, `let x := E` or `for q in C do S`";
        let variable = self.name().map_err(|error| error.help(forms))?;
        if variable.text() == "let" && self.peek() == Token::Name {
            let name = self.name()?;
            self.expect(":=").map_err(|error| error.help("write `let x := E; S`"))?;
            return Ok(vec![StatementSyntax::Let { name, value: self.comprehension()? }]);
        }
        let (mut owner, mut variable) = (None, variable);
        let mut link = self.eat("[").then(|| self.index()).transpose()?;
        let is_call = link.is_none() && self.peek() == Token::Word("(");
        if self.peek() == Token::Word(".") || is_call {
            let after_name = mem::replace(&mut self.at, first);
            match self.nested(Self::postfix).map(split_target) {
                Ok(Some(target)) => (owner, variable, link) = target,
                Err(error) if !is_call => return Err(error),
                Ok(None) | Err(_) => self.at = after_name,
            }
        }
        self.expect(":=").map_err(|error| match self.peek() {
            Token::Word(",") => error.help(SIMULTANEOUS),
            Token::Word("==") => error.help("an assignment is `x := E`; `=` compares"),
            Token::Word("->") => error,
            _ => error.help(forms),
        })?;
        Ok(vec![StatementSyntax::Assign { owner, variable, link, value: self.comprehension()? }])
    }
}
