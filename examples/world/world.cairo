// Two systems over two models, which are kept in the trie 'world' under the key model * 2^160 + player.

%builtins output range_check

from starkware.cairo.common.math import assert_nn_le, unsigned_div_rem
from state import read_key, write_key

const WORLD = 'world';
const POSITION = 1 * 2 ** 160;
const MOVES = 2 * 2 ** 160;
const U32 = 2 ** 32;
// Writing 0 deletes a key, so each value has this bit set.
const PRESENT = 2 ** 64;

const START = 10;
const ALLOWANCE = 100;

// Puts the player at the start, with a full allowance of moves.
func spawn{output_ptr: felt*, range_check_ptr}(player: felt) {
    save(player, START, START, ALLOWANCE);
    return ();
}

// The directions are Left, Right, Up and Down.
func move{output_ptr: felt*, range_check_ptr}(player: felt, direction: felt) {
    alloc_locals;
    let (local position, local has_spawned) = read_key(WORLD, POSITION + player);
    with_attr error_message("The player has not spawned") {
        assert has_spawned = 1;
    }
    let (local moves, _) = read_key(WORLD, MOVES + player);
    with_attr error_message("The player has no move left") {
        assert_nn_le(1, moves - PRESENT);
    }
    let (local x, local y) = unsigned_div_rem(position - PRESENT, U32);
    let (dx, dy) = step(direction);
    save(player, x + dx, y + dy, moves - PRESENT - 1);
    return ();
}

func step(direction: felt) -> (dx: felt, dy: felt) {
    if (direction == 0) {
        return (-1, 0);
    }
    if (direction == 1) {
        return (1, 0);
    }
    if (direction == 2) {
        return (0, -1);
    }
    assert direction = 3;
    return (0, 1);
}

// The contract checks that the player in the output is an address, and the sender's.
func save{output_ptr: felt*, range_check_ptr}(player: felt, x: felt, y: felt, remaining: felt) {
    with_attr error_message("That is off the edge of the world") {
        assert_nn_le(x, U32 - 1);
        assert_nn_le(y, U32 - 1);
    }
    write_key(WORLD, POSITION + player, PRESENT + x * U32 + y);
    write_key(WORLD, MOVES + player, PRESENT + remaining);
    assert output_ptr[0] = player;
    assert output_ptr[1] = x;
    assert output_ptr[2] = y;
    assert output_ptr[3] = remaining;
    let output_ptr = output_ptr + 4;
    return ();
}
