//! The grammar of statements.

use super::Parser;
use crate::error::Result;
use crate::lang::lexer::Token;
use crate::lang::syntax::StatementSyntax;

impl Parser {
    pub(super) fn statements(&mut self) -> Result<Vec<StatementSyntax>> {
        let mut statements = self.statement()?;
        while self.eat(";") && !matches!(self.peek(), Token::End | Token::Word(")")) {
            statements.extend(self.statement()?);
        }
        Ok(statements)
    }

    fn statement(&mut self) -> Result<Vec<StatementSyntax>> {
        if self.eat("skip") {
            return Ok(Vec::new());
        }
        if self.eat("(") {
            let group = self.nested(Self::statements)?;
            return self.expect(")").map(|()| vec![StatementSyntax::Block(group)]);
        }
        if self.eat("if") {
            let condition = self.nested(Self::choice)?;
            self.expect("then")?;
            let then = self.nested(Self::statement)?;
            let otherwise = if self.eat("else") { self.nested(Self::statement)? } else { vec![] };
            return Ok(vec![StatementSyntax::If { condition, then, otherwise }]);
        }
        if self.eat("for") {
            let clause = self.nested(Self::clause)?;
            if !self.eat_name("do") {
                return Err(self.unexpected("`do`").help("a loop is `for q in C if P do S`"));
            }
            return Ok(vec![StatementSyntax::For { clause, body: self.nested(Self::statement)? }]);
        }
        let forms =
            "a statement is `x := E`, `skip`, `if C then S`, `let x := E` or `for q in C do S`";
        let variable = self.name().map_err(|error| error.help(forms))?;
        if variable.text() == "let" && self.peek() == Token::Name {
            let name = self.name()?;
            self.expect(":=").map_err(|error| error.help("write `let x := E; S`"))?;
            return Ok(vec![StatementSyntax::Let { name, value: self.comprehension()? }]);
        }
        let link = self.eat("[").then(|| self.index()).transpose()?;
        if self.peek() == Token::Word(".") {
            let error = variable.error("an action writes only its own node's variables");
            return Err(error.help(
                "write `x := E`; to tell a neighbor q something, declare `v: D per neighbor`, \
                 write `v[q] := E`, and have it read `p.v[self]`",
            ));
        }
        self.expect(":=").map_err(|error| error.help(forms))?;
        Ok(vec![StatementSyntax::Assign { variable, link, value: self.comprehension()? }])
    }
}
