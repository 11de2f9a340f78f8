//! Lists of stocks and option series.

use insidequote_feed::Size;
use insidequote_feed::files::instruments::{self, Equity, PilotGroup, Rules, Tier, equities};
use insidequote_feed::opra::Right::{Call, Put};
use insidequote_feed::opra::SeriesKey;

use crate::files::{refuses, saved_forms};
use crate::support::{price, series};

const EQUITIES: &str = "Tier,Symbol,Round Lot,rules,pilot_group,Prior Close
2,XYZ,40,BX,G3,251.25
,BRK.B,,,,
";

#[test]
fn an_equity_list_reads_the_same_however_it_is_saved() {
    let bare = Equity {
        line: 0,
        symbol: "BRK.B".parse().unwrap(),
        round_lot: None,
        rules: None,
        pilot_group: None,
        tier: None,
        prior_close: None,
    };
    let full = Equity {
        line: 0,
        symbol: "XYZ".parse().unwrap(),
        round_lot: Some(Size(40)),
        rules: Some(Rules::Bx),
        pilot_group: Some(PilotGroup::Three),
        tier: Some(Tier::Two),
        prior_close: Some(price("251.25")),
    };
    for (form, bytes) in saved_forms(EQUITIES).iter().enumerate() {
        let read = equities(&bytes[..]).unwrap().into_iter().map(|it| Equity { line: 0, ..it });
        assert_eq!(read.collect::<Vec<_>>(), [full, bare], "form {form}");
    }
}

#[test]
fn nasdaqs_directory_loses_its_test_issues_and_trailer() {
    let directory = "ACT Symbol|Security Name|CQS Symbol|Round Lot Size|Test Issue
XYZ|\"X\" Holdings, Inc., Class A; Common|XYZ|100|N
TEST|Test Stock|TEST|100|Y
ABC$A|ABC 6% Preferred|ABCpA|10|N
File Creation Time: 0102202421:31||||||";
    let read = equities(directory.as_bytes()).unwrap();
    let read: Vec<_> = read.iter().map(|it| (it.symbol.to_string(), it.round_lot)).collect();
    assert_eq!(read, [("XYZ".into(), Some(Size(100))), ("ABCpA".into(), Some(Size(10)))]);
}

#[test]
fn a_bad_equity_is_refused_with_its_line() {
    for (old, new, message) in [
        ("BRK.B", "XYZ", "line 3: Symbol \"XYZ\": already listed on line 2"),
        ("251.25", "251,25", "line 2: 7 cells"),
        ("40", "0", "line 2: Round Lot \"0\": cannot be zero"),
        ("BX", "nyse", "line 2: rules \"nyse\": expected one of nasdaq, bx"),
    ] {
        refuses(equities(EQUITIES.replace(old, new).as_bytes()), message);
    }
    refuses(equities(&b"XYZ\nABC\n"[..]), "line 1: no header found");
}

#[test]
fn series_come_as_names_or_as_columns() {
    let expected = [series("XYZ", Call, "165.25"), series("AB1", Put, "5")];
    for list in [
        "XYZ271217C00165250\nAB1   271217P00005000\n",
        "Series,Note\nXYZ271217C00165250,\nAB1271217P00005000,adjusted\n",
        "Strike,Root,Put or Call,Expiry\n165.25,XYZ,C,2027-12-17\n5,AB1,Put,20271217\n",
    ] {
        for (form, bytes) in saved_forms(list).iter().enumerate() {
            assert_eq!(instruments::series(&bytes[..]).unwrap(), expected, "form {form} of {list}");
        }
    }
    let fine = "root,expiry,right,strike\nXYZ,2027-12-17,C,5.0001";
    refuses(instruments::series(fine.as_bytes()), "line 2: strike \"5.0001\"");
    let damaged = "XYZ271217C0016525\nXYZ271217C00165250";
    refuses(instruments::series(damaged.as_bytes()), "line 1: series \"XYZ271217C0016525\"");
}

#[test]
fn a_bad_occ_name_is_refused() {
    for name in
        ["", "271217C00165250", "XYZ270230C00165250", "XYZ271217X00165250", "é271217C00165250"]
    {
        assert!(name.parse::<SeriesKey>().is_err(), "{name}");
    }
}
