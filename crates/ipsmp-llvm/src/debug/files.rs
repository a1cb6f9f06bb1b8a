//! Source files, and places in them.

use std::path::{Path, PathBuf};

use cranelift_entity::PrimaryMap;
use ipsmp_ir::{FileId, Location, Position, SourceFile, SourceName, Spelling};
use rustc_hash::FxHashMap;

use super::types::spelling_of;
use crate::llvm::{Node, NodeKind, Value};
use crate::options::InputFile;
use crate::runtime::is_runtime;

pub struct SourceFiles {
    pub table: PrimaryMap<FileId, SourceFile>,
    by_node: FxHashMap<Node, FileId>,
    /// By type.
    spellings: FxHashMap<Node, Spelling>,
    by_path: FxHashMap<PathBuf, FileId>,
    /// How the user wrote each input, by its canonical path.
    typed: FxHashMap<PathBuf, String>,
    working_directory: PathBuf,
}

impl SourceFiles {
    pub fn new(inputs: &[InputFile]) -> Self {
        let typed = inputs.iter().filter(|input| input.directory.is_none());
        Self {
            table: PrimaryMap::new(),
            by_node: FxHashMap::default(),
            spellings: FxHashMap::default(),
            by_path: FxHashMap::default(),
            typed: typed.map(|input| (canonical(&input.path), input.path.display().to_string())).collect(),
            working_directory: canonical(Path::new(".")),
        }
    }

    pub fn of_instruction(&mut self, instruction: Value) -> Option<Location> {
        self.of_location(instruction.location()?)
    }

    pub fn of_location(&mut self, location: Node) -> Option<Location> {
        let (scope, line, column) = location.place();
        (line != 0).then(|| Location { file: self.of_file(scope.file()), line, column })
    }

    pub fn of_function(&mut self, function: Value) -> Location {
        let locate = |node: Node| Location { file: self.of_file(node.file()), line: node.line(), column: 0 };
        function.subprogram().map(locate).unwrap_or_default()
    }

    pub fn position(&self, location: Location) -> Option<Position> {
        Some(Position { file: self.table[location.file?].name.clone(), line: location.line, column: location.column })
    }

    /// `None` for a variable that the compiler made up.
    pub fn name_of(&mut self, variable: Node) -> Option<SourceName> {
        let text = variable.variable_name();
        if text.is_empty() || ["__vla_expr", "__ipsmp_"].iter().any(|start| text.starts_with(start)) {
            return None;
        }
        let (mut scope, file, line) = variable.variable_place();
        while let Some(block) = scope.filter(|scope| scope.kind() == NodeKind::LexicalBlock) {
            scope = block.parent_scope();
        }
        let function = scope.filter(|scope| scope.kind() == NodeKind::Subprogram).map(|scope| scope.name().into());
        Some(SourceName {
            text,
            function,
            declared: Location { file: self.of_file(file), line, column: 0 },
            scope_end: None,
            spelling: variable
                .base_type()
                .map_or(Spelling::Plain, |ty| self.spellings.entry(ty).or_insert_with(|| spelling_of(ty)).clone()),
        })
    }

    fn of_file(&mut self, node: Option<Node>) -> Option<FileId> {
        let node = node?;
        if let Some(file) = self.by_node.get(&node) {
            return Some(*file);
        }
        let (directory, name) = node.path();
        let file = self.of_path(&directory.join(name));
        self.by_node.insert(node, file);
        Some(file)
    }

    pub fn of_path(&mut self, path: &Path) -> FileId {
        let path = canonical(path);
        *self.by_path.entry(path.clone()).or_insert_with(|| {
            let shortened = || path.strip_prefix(&self.working_directory).unwrap_or(&path).display().to_string();
            let name = self.typed.get(&path).cloned().unwrap_or_else(shortened);
            let is_runtime = is_runtime(&path) && !self.typed.contains_key(&path);
            self.table.push(SourceFile { name, is_runtime, path })
        })
    }
}

fn canonical(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.to_owned())
}
