//! `docs/reference/protocol.md`, from the XML.

use roxmltree::{Document, Node};

use crate::{assert_current, table};

const PREFACE: &str = "\
# Protocol reference

This page is generated from [`protocols/fanlight.xml`](../../protocols/fanlight.xml). [The protocol](../protocol.md) is
its introduction.
";

fn children<'a>(node: Node<'a, 'a>, tag: &'static str) -> impl Iterator<Item = Node<'a, 'a>> {
    node.children().filter(move |child| child.has_tag_name(tag))
}

fn attribute(node: Node<'_, '_>, name: &str) -> String {
    node.attribute(name).unwrap_or_default().into()
}

fn summary(node: Node<'_, '_>) -> String {
    children(node, "description").map(|description| attribute(description, "summary")).collect()
}

/// Without the XML's indentation.
fn prose(node: Node<'_, '_>) -> String {
    let Some(text) = children(node, "description").find_map(|description| description.text()) else {
        return String::new();
    };

    let margin = text.trim_start_matches('\n').chars().take_while(|character| *character == ' ').count();
    text.trim_end().lines().map(|line| format!("{}\n", line.get(margin..).unwrap_or_default())).collect()
}

fn argument(node: Node<'_, '_>) -> [String; 3] {
    let mut kind = attribute(node, "type");
    match node.attribute("interface") {
        Some(name) if name.starts_with("fanlight_") => kind += &format!(" [{name}](#{name})"),
        Some(name) => kind += &format!(" {name}"),
        None => {}
    }

    kind.extend(node.attribute("allow-null").map(|_| ", or null"));
    [format!("`{}`", attribute(node, "name")), kind, attribute(node, "summary")]
}

fn entry(node: Node<'_, '_>) -> [String; 3] {
    [format!("`{}`", attribute(node, "name")), attribute(node, "value"), attribute(node, "summary")]
}

fn member(node: Node<'_, '_>) -> String {
    let kind = node.attribute("type").unwrap_or(node.tag_name().name());
    let title = format!("{kind} `{}`: {}", attribute(node, "name"), summary(node));

    format!("\n### {}\n{}", title.trim_end_matches(": "), prose(node))
        + &table(["Argument", "Type", "Meaning"], children(node, "arg").map(argument))
        + &table(["Entry", "Value", "Meaning"], children(node, "entry").map(entry))
}

fn interface(node: Node<'_, '_>) -> String {
    let members = ["request", "event", "enum"].into_iter().flat_map(|tag| children(node, tag));
    let name = attribute(node, "name");
    let version = attribute(node, "version");

    format!("\n## {name}\n\nVersion {version}: {}.\n{}", summary(node), prose(node))
        + &String::from_iter(members.map(member))
}

#[test]
fn the_page_is_current() {
    let document = Document::parse(fanlight_protocol::XML).unwrap();
    let protocol = document.root_element();
    let interfaces = String::from_iter(children(protocol, "interface").map(interface));

    assert_current("protocol.md", &(PREFACE.to_owned() + &prose(protocol) + &interfaces));
}
