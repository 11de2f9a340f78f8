//! The QuickFIX dictionary and the code agree.

use std::collections::BTreeSet;

use insidequote_protocols::fix::SessionRejectReason::{RequiredTagMissing, TagRepeated};
use insidequote_protocols::fix::Tag;
use roxmltree::{Document, Node};

use super::{TIME, recode};

const XML: &str = include_str!("../../../fix/insidequote-FIX42.xml");
/// A Logon's fields that the session reads for itself and the typed message leaves out.
const SECRETS: [u32; 3] = [95, 96, 554];

struct Field {
    tag: u32,
    required: bool,
    sample: String,
    values: BTreeSet<String>,
}

fn section<'a>(document: &'a Document<'a>, name: &str) -> Node<'a, 'a> {
    document.descendants().find(|node| node.has_tag_name(name)).unwrap()
}

fn field(document: &Document<'_>, used: Node<'_, '_>) -> Field {
    let mut defined = section(document, "fields").children();
    let node = defined.find(|node| node.attribute("name") == used.attribute("name")).unwrap();
    let values: BTreeSet<String> =
        node.children().filter_map(|value| value.attribute("enum")).map(Into::into).collect();
    let sample = match node.attribute("type").unwrap() {
        "INT" | "QTY" | "DAYOFMONTH" | "LENGTH" => "12",
        "PRICE" => "10.05",
        "PRICEOFFSET" => "-0.01",
        "UTCTIMESTAMP" => TIME,
        "MONTHYEAR" => "202601",
        "BOOLEAN" | "CHAR" => "Y",
        _ => "some text",
    };
    Field {
        tag: node.attribute("number").unwrap().parse().unwrap(),
        required: used.attribute("required") == Some("Y"),
        sample: values.first().map_or(sample, String::as_str).into(),
        values,
    }
}

fn fields(document: &Document<'_>, parent: Node<'_, '_>) -> Vec<Field> {
    let all = parent.children().filter(Node::is_element).map(|used| field(document, used));
    all.filter(|field| !SECRETS.contains(&field.tag)).collect()
}

fn stored(kind: &str, fields: &[Field], keep: impl Fn(&Field) -> bool) -> String {
    let kept = fields.iter().filter(|field| keep(field));
    kept.fold(format!("35={kind}|"), |text, field| format!("{text}{}={}|", field.tag, field.sample))
}

#[test]
fn each_message_has_the_same_tags_and_values() {
    let document = Document::parse(XML).unwrap();
    let header = fields(&document, section(&document, "header"));
    let mut kinds = BTreeSet::new();
    for message in section(&document, "messages").children().filter(Node::is_element) {
        let kind = message.attribute("msgtype").unwrap();
        kinds.insert(kind.to_owned());
        let fields = fields(&document, message);
        let whole = stored(kind, &fields, |_| true);
        assert_eq!(recode(&whole).as_ref(), Ok(&whole));

        for Field { tag, required, sample, values } in &fields {
            let without = stored(kind, &fields, |field| field.tag != *tag);
            let missing = required.then_some(RequiredTagMissing.at(Tag(*tag)));
            assert_eq!(recode(&without).err(), missing);
            assert_eq!(recode(&format!("{whole}{tag}={sample}|")), Err(TagRepeated.at(Tag(*tag))));
            let accepted = |value: &String| recode(&format!("{without}{tag}={value}|")).is_ok();
            if !values.is_empty() {
                assert_eq!(&characters().filter(accepted).collect::<BTreeSet<_>>(), values);
            }
        }

        let least = stored(kind, &fields, |field| field.required);
        let unlisted = |tag: &u32| fields.iter().chain(&header).all(|field| field.tag != *tag);
        for tag in (1..23_000).filter(unlisted) {
            assert_eq!(recode(&format!("{least}{tag}=1|")).as_ref(), Ok(&least), "tag {tag}");
        }
    }
    let served = characters().filter(|kind| recode(&format!("35={kind}|")) != Ok(String::new()));
    assert_eq!(served.collect::<BTreeSet<_>>(), kinds);
    assert_eq!(header.iter().find(|field| field.tag == 35).unwrap().values, kinds);
}

fn characters() -> impl Iterator<Item = String> {
    ('!'..='z').map(String::from)
}
