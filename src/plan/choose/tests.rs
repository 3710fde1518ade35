//! The chooser on made-up bids. A node is its model's name, repeated to its size.

use super::*;
use crate::error::Error;

const FREE: Terms = Terms { price: 0, retry: 0, least_gain: 0, care: 1 };

impl<C> Bid<'_, C> {
    /// Every node that this bid leads to, for the models' tests.
    pub fn every_node(self, context: &mut C) -> Vec<Vec<u8>> {
        let mut node = Vec::new();
        let further = (self.step)(context, None, &mut node).unwrap();
        let further = further.into_iter().flat_map(|bid| bid.every_node(context));
        further.chain([node]).filter(|node| !node.is_empty()).collect()
    }
}

/// A bid of `promised` bytes less `doubt`, whose node takes `real` bytes.
fn bid(name: char, (promised, doubt): (u64, u64), time: u64, real: usize) -> Bid<'static, String> {
    let size = Estimate { bits: 8 * promised, doubt: 8 * doubt };
    Bid::to_write(size, time, move |followed: &mut String, out| {
        followed.push(name);
        out.extend(vec![name as u8; real]);
        Ok(())
    })
}

/// The winner and its size, and the bids that were followed.
fn outcome(bids: Vec<Bid<String>>, terms: Terms) -> (char, usize, String) {
    let (mut out, mut followed) = (b"before".to_vec(), String::new());
    choose(bids, terms, &mut followed, &mut out).unwrap();
    let node = out.strip_prefix(b"before").unwrap();
    assert!(node.iter().all(|&byte| byte == node[0]));
    (node[0].into(), node.len(), followed)
}

#[test]
fn a_clear_winner_is_the_only_one_written() {
    let bids = vec![bid('a', (900, 50), 0, 900), bid('b', (500, 50), 0, 510)];
    assert_eq!(outcome(bids, FREE), ('b', 510, "b".into()));
}

#[test]
fn a_broken_promise_lets_the_next_bid_in() {
    let bids =
        vec![bid('a', (100, 0), 0, 700), bid('b', (500, 0), 0, 500), bid('c', (500, 0), 0, 1)];
    assert_eq!(outcome(bids, FREE), ('b', 500, "ab".into()));
}

#[test]
fn a_rival_that_loses_or_ties_leaves_no_trace() {
    let bids =
        vec![bid('a', (90, 0), 0, 500), bid('b', (90, 0), 0, 501), bid('c', (90, 0), 0, 500)];
    assert_eq!(outcome(bids, FREE), ('a', 500, "abc".into()));
}

#[test]
fn a_closer_look_goes_before_writing_that_it_may_spare() {
    let look = Bid::new(Estimate { bits: 8 * 800, doubt: 8 * 100 }, 0, |_, _, _| {
        Ok(vec![bid('b', (500, 0), 0, 500)])
    });
    assert_eq!(outcome(vec![bid('a', (790, 150), 0, 790), look], FREE), ('b', 500, "b".into()));
}

#[test]
fn what_a_closer_look_offers_keeps_its_place_in_a_tie() {
    let look = Bid::new(Estimate::default(), 0, |_, _, _| Ok(vec![bid('a', (0, 0), 0, 500)]));
    assert_eq!(outcome(vec![look, bid('b', (0, 0), 0, 500)], FREE), ('a', 500, "ab".into()));
}

#[test]
fn care_decides_how_far_doubt_is_followed() {
    let bids = || vec![bid('a', (500, 0), 0, 500), bid('b', (600, 60), 0, 450)];
    assert_eq!(outcome(bids(), FREE), ('a', 500, "a".into()));
    assert_eq!(outcome(bids(), Terms { care: 2, ..FREE }), ('b', 450, "ab".into()));
}

#[test]
fn a_slow_model_must_save_what_its_time_is_worth() {
    let tenth = Terms { price: 41, ..FREE };
    for (slow, doubt, terms, winner) in
        [(950, 0, FREE, 's'), (950, 0, tenth, 'q'), (950, 500, tenth, 'q'), (880, 0, tenth, 's')]
    {
        let bids = vec![bid('q', (1000, 200), 0, 1000), bid('s', (slow, doubt), 10, slow as usize)];
        assert_eq!(outcome(bids, terms).0, winner, "{slow} bytes at {terms:?}");
    }
}

#[test]
fn a_second_try_must_promise_what_its_time_is_worth() {
    let bids = || vec![bid('a', (900, 0), 0, 1000), bid('b', (990, 0), 0, 990)];
    assert_eq!(outcome(bids(), FREE).2, "ab");
    assert_eq!(outcome(bids(), Terms { retry: 82, ..FREE }).2, "a");
    assert_eq!(outcome(bids(), Terms { least_gain: 79, ..FREE }).2, "ab");
    assert_eq!(outcome(bids(), Terms { least_gain: 80, ..FREE }).2, "a");
}

#[test]
fn a_closer_look_may_bid_again_or_withdraw() {
    let look = |found: Option<u64>| {
        Bid::new(Estimate::default(), 0, move |_, _, _| {
            Ok(found.map(|size| bid('l', (size, 0), 0, size as usize)).into_iter().collect())
        })
    };
    for (found, expected) in [(Some(400), "l"), (Some(600), "a"), (None, "a")] {
        assert_eq!(outcome(vec![look(found), bid('a', (500, 0), 0, 500)], FREE).2, expected);
    }
    for (found, expected) in
        [(None, ('a', 500, "ab".into())), (Some(400), ('l', 400, "abl".into()))]
    {
        let late = vec![bid('a', (0, 0), 0, 500), bid('b', (0, 0), 0, 501), look(found)];
        assert_eq!(outcome(late, FREE), expected);
    }
}

#[test]
fn a_step_is_told_the_bits_to_beat_and_its_error_ends_the_choice() {
    let failing = Bid::new(Estimate { bits: 8, doubt: 0 }, 0, |_, to_beat, _| {
        assert_eq!(to_beat, Some(4000));
        Err(Error::Malformed { reason: "made up" })
    });
    let bids = vec![failing, bid('a', (0, 0), 0, 500)];
    assert!(choose(bids, FREE, &mut String::new(), &mut Vec::new()).is_err());
}
