// work.json is what `cairo-compile --no_debug_info` makes of this, without the identifiers other than main's.
// The suite writes a workload and a count in place of the two constants.
%builtins output pedersen range_check bitwise poseidon

const WORKLOAD = 0xaaaaaaaa;
const COUNT = 0xbbbbbbbb;

func arithmetic(a, b, n) -> felt {
    if (n == 0) {
        return a;
    }
    return arithmetic(b, a * b + n, n - 1);
}

func checks{range_check_ptr: felt*, bitwise_ptr: felt*}(x, n) -> felt {
    if (n == 0) {
        return x;
    }
    assert range_check_ptr[0] = x;
    assert bitwise_ptr[0] = x * 6364136223846793005 + n;
    assert bitwise_ptr[1] = 2 ** 128 - 1;
    let masked = bitwise_ptr[2];
    let range_check_ptr = range_check_ptr + 1;
    let bitwise_ptr = bitwise_ptr + 5;
    return checks(masked, n - 1);
}

func pedersens{pedersen_ptr: felt*}(x, n) -> felt {
    if (n == 0) {
        return x;
    }
    assert pedersen_ptr[0] = x;
    assert pedersen_ptr[1] = x * x;
    let hash = pedersen_ptr[2];
    let pedersen_ptr = pedersen_ptr + 3;
    return pedersens(hash, n - 1);
}

func poseidons{poseidon_ptr: felt*}(x, n) -> felt {
    if (n == 0) {
        return x;
    }
    assert poseidon_ptr[0] = x;
    assert poseidon_ptr[1] = n;
    assert poseidon_ptr[2] = 2;
    let hash = poseidon_ptr[3];
    let poseidon_ptr = poseidon_ptr + 6;
    return poseidons(hash, n - 1);
}

func work{pedersen_ptr: felt*, range_check_ptr: felt*, bitwise_ptr: felt*, poseidon_ptr: felt*}(workload, n) -> felt {
    if (workload == 0) {
        let result = arithmetic(2, 3, n);
        return result;
    }
    if (workload == 1) {
        let result = checks(1, n);
        return result;
    }
    if (workload == 2) {
        let result = pedersens(1, n);
        return result;
    }
    let result = poseidons(1, n);
    return result;
}

func main{output_ptr: felt*, pedersen_ptr: felt*, range_check_ptr: felt*, bitwise_ptr: felt*, poseidon_ptr: felt*}() {
    let result = work(WORKLOAD, COUNT);
    assert output_ptr[0] = result;
    let output_ptr = output_ptr + 1;
    return ();
}
