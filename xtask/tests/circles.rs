//! No modules import each other in a circle.
//!
//! A module may use its parent, and a parent its children. Among the children of one parent, each
//! taken with all that it holds, imports must point one way.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

use syn::visit::{self, Visit};
use syn::{Item, ItemMod, UseTree};

type Module = Vec<String>;

/// The paths that one file uses, from the root of its crate, each with the name that it brings in.
#[derive(Default)]
struct Uses {
    module: Module,
    children: Vec<String>,
    paths: Vec<(Option<String>, Module)>,
}

impl Uses {
    fn add(&mut self, name: Option<String>, written: &[String]) {
        let ups = written.iter().take_while(|part| *part == "super").count();
        let (start, rest) = match written[0].as_str() {
            "crate" => (&[][..], &written[1..]),
            "self" => (&self.module[..], &written[1..]),
            "super" => (&self.module[..self.module.len() - ups], &written[ups..]),
            _ if self.children.contains(&written[0]) => (&self.module[..], written),
            _ => return,
        };
        self.paths.push((name, [start, rest].concat()));
    }

    fn add_tree(&mut self, prefix: &[String], tree: &UseTree) {
        let with = |part: &syn::Ident| [prefix, &[part.to_string()]].concat();
        match tree {
            UseTree::Path(path) => self.add_tree(&with(&path.ident), &path.tree),
            UseTree::Name(name) => self.add(Some(name.ident.to_string()), &with(&name.ident)),
            UseTree::Rename(name) => self.add(Some(name.rename.to_string()), &with(&name.ident)),
            UseTree::Glob(_) => self.add(None, prefix),
            UseTree::Group(group) => {
                group.items.iter().for_each(|item| self.add_tree(prefix, item))
            }
        }
    }
}

impl Visit<'_> for Uses {
    fn visit_item_use(&mut self, item: &syn::ItemUse) {
        self.add_tree(&[], &item.tree);
    }

    fn visit_path(&mut self, path: &syn::Path) {
        self.add(None, &Vec::from_iter(path.segments.iter().map(|part| part.ident.to_string())));
        visit::visit_path(self, path);
    }

    /// `pub(crate)` imports nothing, and inline modules are tests or belong to one system.
    fn visit_visibility(&mut self, _: &syn::Visibility) {}
    fn visit_item_mod(&mut self, _: &ItemMod) {}
}

fn read(source: &Path, module: Module, modules: &mut BTreeMap<Module, Uses>) {
    let base = source.join(module.join("/"));
    let names = [base.join("lib.rs"), base.join("mod.rs"), base.with_extension("rs")];
    let text = names.iter().find_map(|name| fs::read_to_string(name).ok()).unwrap();
    let file = syn::parse_file(&text).unwrap();
    let child = |item: &Item| match item {
        Item::Mod(ItemMod { ident, content: None, .. }) => Some(ident.to_string()),
        _ => None,
    };
    let children: Vec<String> = file.items.iter().filter_map(child).collect();
    for child in &children {
        read(source, [&module[..], std::slice::from_ref(child)].concat(), modules);
    }
    let mut uses = Uses { module: module.clone(), children, paths: Vec::new() };
    uses.visit_file(&file);
    modules.insert(module, uses);
}

/// The module that defines what a path names, through any re-exports.
fn home(path: &[String], modules: &BTreeMap<Module, Uses>) -> Module {
    let depth = (0..=path.len()).rfind(|&depth| modules.contains_key(&path[..depth])).unwrap();
    let mut imports = modules[&path[..depth]].paths.iter();
    match imports.find(|(name, _)| name.is_some() && name.as_ref() == path.get(depth)) {
        Some((_, source)) if source != path => home(source, modules),
        _ => path[..depth].to_vec(),
    }
}

/// The imports between siblings that are part of a circle, or lie between two.
fn circular_imports(source: &Path) -> BTreeSet<[String; 2]> {
    let (mut modules, mut imports) = (BTreeMap::new(), BTreeSet::new());
    read(source, Vec::new(), &mut modules);
    for (user, uses) in &modules {
        for used in uses.paths.iter().map(|(_, path)| home(path, &modules)) {
            if let Some(fork) = user.iter().zip(&used).position(|(a, b)| a != b) {
                imports.insert([user, &used].map(|module| module[..=fork].join("::")));
            }
        }
    }
    loop {
        let before = imports.clone();
        imports.retain(|[user, used]| {
            before.iter().any(|[_, to]| to == user) && before.iter().any(|[from, _]| from == used)
        });
        if imports == before {
            return imports;
        }
    }
}

#[test]
fn no_modules_import_each_other_in_a_circle() {
    let xtask = Path::new(env!("CARGO_MANIFEST_DIR"));
    let crates = fs::read_dir(xtask.join("../crates")).unwrap().map(|entry| entry.unwrap().path());
    let found = crates.map(|folder| (circular_imports(&folder.join("src")), folder));
    let found: Vec<_> = found.filter(|(imports, _)| !imports.is_empty()).collect();
    assert!(found.is_empty(), "{found:?}");
}

#[test]
fn a_circle_through_a_re_export_is_found() {
    let folder = tempfile::tempdir().unwrap();
    let write = |name: &str, text: &str| fs::write(folder.path().join(name), text).unwrap();
    write("lib.rs", "mod a; mod b; pub use a::A;");
    write("a.rs", "pub struct A(super::b::B);");
    write("b.rs", "pub struct B;");
    assert!(circular_imports(folder.path()).is_empty());
    write("b.rs", "use crate::A; pub struct B;");
    assert_eq!(circular_imports(folder.path()).len(), 2);
}
