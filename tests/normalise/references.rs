//! The normalisers against tables that other code produced.

use ranz::normalise::{Normaliser, gap, improving_move, normalise};

use crate::vectors;

#[test]
fn optimal_gives_every_reference_table() {
    let vectors = vectors::read(vectors::OPTIMAL, "frequencies");
    assert_eq!(vectors.len(), 53);
    for vector in vectors {
        let table = normalise(&vector.counts, vector.total).unwrap();
        assert_eq!(table, vector.table, "{}", vector.name);
        assert_eq!(gap(&vector.counts, &table).unwrap(), 0.0, "{}", vector.name);
        assert_eq!(improving_move(&vector.counts, &table).unwrap(), None, "{}", vector.name);
    }
}

#[test]
fn heuristics_give_the_tables_of_the_real_code() {
    for normaliser in [Normaliser::Giesen, Normaliser::Fse, Normaliser::Htscodecs] {
        let vectors = vectors::read(vectors::HEURISTICS, normaliser.name());
        assert_eq!(vectors.len(), 34);
        for vector in vectors {
            let table = normaliser.normalise(&vector.counts, vector.total).unwrap();
            assert_eq!(table, vector.table, "{normaliser}, {} at {}", vector.name, vector.total);
        }
    }
}
