use super::*;

/// Every way that this processor has must give the sums of plain arithmetic.
fn assert_exact<const TILES: usize>(
    weights: &[[Pairs; TILES]],
    inputs: &[[i16; 2]],
) -> Sums<TILES> {
    let product = |weights: [i8; 2], pair: [i16; 2]| {
        i32::from(weights[0]) * i32::from(pair[0]) + i32::from(weights[1]) * i32::from(pair[1])
    };
    let expected = from_fn(|tile| {
        from_fn(|n| {
            (weights.iter().zip(inputs))
                .map(|(row, &pair)| product(row[tile][n], pair))
                .sum()
        })
    });
    let plain: Vec<_> = weights.iter().map(|row| row.map(From::from)).collect();
    assert_eq!(
        parted(&portable::halves(&plain, inputs), lifted(inputs)),
        expected
    );
    let rows: Vec<_> = weights.iter().map(|row| row.map(Tile::from)).collect();
    #[cfg(target_arch = "x86_64")]
    for halves in x86::all_halves(&rows, inputs) {
        assert_eq!(parted(&halves, lifted(inputs)), expected);
    }
    assert_eq!(sums(&rows, inputs), expected);
    expected
}

fn assert_exact_at_random<const TILES: usize>() {
    let mut random = fastrand::Rng::with_seed(1);
    let mut tile = |_| from_fn(|_| from_fn(|_| random.i8(-127..)));
    let weights: [[_; TILES]; 97] = from_fn(|_| from_fn(&mut tile));
    let inputs: [_; 97] = from_fn(|_| from_fn(|_| random.i16(-32767..)));
    assert_exact(&weights, &inputs);
}

#[test]
fn all_ways_give_the_same_sums() {
    assert_exact_at_random::<1>();
    assert_exact_at_random::<2>();
    assert_exact_at_random::<3>();
    assert_exact_at_random::<4>();
}

#[test]
fn the_largest_layer_cannot_overflow() {
    for weights in [[-127, -127], [-127, 127], [127, -127], [127, 127]] {
        let tile: Pairs = from_fn(|output| [weights[output / HALF]; 2]);
        for input in [-32767, 32767] {
            let expected = tile.map(|[weight, _]| i32::from(weight) * i32::from(input) * 512);
            let sums = assert_exact(&[[tile; 4]; 256], &[[input; 2]; 256]);
            assert_eq!(sums, [expected; 4]);
        }
    }
}
