//! Lays out tokens: spaces between them, and indentation within braces.

#[derive(Default)]
pub struct Printer {
    text: String,
    depth: usize,
}

impl Printer {
    pub fn token(&mut self, token: &str) {
        match token {
            "\n" if self.text.is_empty() => return,
            "\n" => return self.text.push('\n'),
            "}" => self.depth -= 1,
            _ => {}
        }
        match self.text.chars().next_back() {
            Some('\n') => self.text += &"  ".repeat(self.depth),
            None | Some('(') => {}
            Some(_) if [",", ")", ":"].contains(&token) => {}
            Some(_) => self.text.push(' '),
        }
        self.text += token;
        self.depth += usize::from(token == "{");
    }

    pub fn text(&self) -> &str {
        &self.text
    }
}
