// cairo-compile square.cairo --no_debug_info | jq -c . > square.json

%builtins output

// Its input comes through a hint of the user's own, so it can be a PIE.
func main{output_ptr: felt*}() {
    alloc_locals;
    local x;
    %{ ids.x = program_input['x'] %}
    square(x);
    return ();
}

func square{output_ptr: felt*}(x: felt) {
    with_attr error_message("Zero is refused") {
        tempvar inverse = 1 / x;
    }
    assert [output_ptr] = x * x;
    let output_ptr = output_ptr + 1;
    return ();
}

func spin() {
    jmp rel 0;
}
