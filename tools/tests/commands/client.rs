//! `insidequote client`, and the members' quick start.

use std::net::{TcpListener, UdpSocket};
use std::path::Path;

use crate::support::{BINARY, Folder, LOOPBACK, Ran, Venue, configuration, replies};

#[test]
fn the_quick_start_prints_what_it_shows() {
    let page = include_str!("../../../docs/members.md");
    let (folder, mut venue, mut ports) = (Folder::new(), None, Vec::new());
    let path = format!("{}:{}", Path::new(BINARY).parent().unwrap().display(), env!("PATH"));
    let blocks = page.split("```console\n").skip(1).map(|it| it.split_once("```").unwrap().0);
    let steps: Vec<_> = blocks.flat_map(|block| block.split("$ ").skip(1)).collect();
    assert!(steps.len() > 4);
    for step in steps {
        let end = step.find("\nEND\n").map_or_else(|| step.find('\n').unwrap() + 1, |at| at + 5);
        let (command, shown) = step.split_at(end);
        if let Some(words) =
            command.strip_prefix("insidequote ").filter(|it| it.starts_with("serve"))
        {
            // The page's port numbers may be in use on this machine.
            let tcp = TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap();
            let udp = UdpSocket::bind("127.0.0.1:0").unwrap().local_addr().unwrap();
            ports = vec![("15001", tcp.port()), ("15002", udp.port())];
            let text = String::from_utf8(folder.read("venue/venue.toml")).unwrap();
            let text = ports.iter().fold(text, |text, (old, new)| {
                text.replace(&format!("listen = {old}"), &format!("listen = {new}"))
            });
            folder.write("venue/venue.toml", text);
            venue = Some(Venue::serve(&folder, words));
        } else {
            let ran = Ran::of(folder.program("sh").args(["-c", command]).env("PATH", &path), "");
            assert_eq!(ran.done(), shown, "{command}");
        }
    }
    assert_eq!(venue.unwrap().port("alpha"), ports[0].1);
}

#[test]
fn keys_reach_the_venue_and_replies_are_json() {
    let folder = Folder::new();
    let options = "[[option_class]]\nroot = 'XYZ'\nexpiries = [2099-01-16]\nstrikes = [10]";
    let venue = Venue::start(&folder, &configuration(LOOPBACK, options));
    let script = "buy a XYZ 100@10 type=non-displayed # a comment\n\
                  short b XYZ 300@11 tif=ioc\n\
                  buy c #0000002 5@1.05 protection=3 tif=gtc\n\
                  buy d XYZ 100@10.001\n";
    assert_eq!(
        replies(venue.client("bravo", "", script)),
        [
            "a: accepted, buy XYZ 100 at 10.00, hidden",
            "b: accepted, sell short XYZ 300 at 11.00",
            "b: cancelled 300, immediate or cancel",
            "c: accepted, buy #0000002 5 at 1.05",
            "d: rejected, invalid price",
        ]
    );
    let reply = venue.client("bravo", "--json", "cancel a 40").json();
    assert_eq!((&reply["order"], &reply["message"]), (&"a".into(), &"Canceled".into()));
    assert_eq!(reply["fields"]["decrement"], 60);
}

#[test]
fn a_bad_line_is_named() {
    let folder = Folder::new();
    let venue = Venue::start(&folder, &configuration(LOOPBACK, ""));
    for (line, cause) in [
        ("bye", "\"bye\" is not buy"),
        ("buy XYZ 100@10", "expected ID SYMBOL"),
        ("buy b XYZ 1e2@10", "\"1e2\" is not a quantity"),
        ("buy b XYZ 100@10.00005", "\"10.00005\" has more than four decimals"),
        ("buy b XYZ 100@10 tif=soon", "\"tif=soon\": expected day"),
        ("buy b XYZ 100@10 tif=ioc tif=day", "\"tif\" is given twice"),
        ("buy \u{1b}[2J XYZ 100@10", "the ID \"\\u{1b}[2J\""),
        ("cancel b", "no order is called b"),
    ] {
        folder.write("script", format!("buy a XYZ 100@10\n\n{line}\n"));
        venue.client("alpha", "script", "").refused(&format!("script: line 3: {cause}"));
    }
    assert_eq!(replies(venue.client("alpha", "--from 1", "")), ["start of day"]);

    let piped = venue.client("alpha", "", "buy a XYZ 100@10\nbye\nbuy b XYZ 100@10\n");
    piped.refused("line 2: ");
    assert!(piped.output.ends_with("a: accepted, buy XYZ 100 at 10.00\n"), "{piped:?}");
}

#[test]
fn a_failed_login_says_why_and_hides_the_password() {
    let folder = Folder::new();
    let venue = Venue::start(&folder, &configuration(LOOPBACK, ""));
    for port in ["alpha", "bravo"] {
        let ran = venue.client(port, "--password mistaken", "");
        ran.refused("cannot log in at 127.0.0.1");
        assert!(!ran.errors.to_lowercase().contains("mistaken"));
    }
    folder.run("client --config venue.toml --port delta").refused("there are: alpha, bravo");
    folder.run("client --config venue.toml --port alpha").refused("no fixed number");
    let words = format!("client --port {} --username alpha", venue.port("alpha"));
    folder.run(&words).refused("INSIDEQUOTE_PASSWORD");
}
