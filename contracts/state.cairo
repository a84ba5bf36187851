// SPDX-License-Identifier: MIT
//
// Injected state, for a Cairo 0 program. Lemma answers these hints, and checks a proof of each answer. No instruction
// does, so a STARK of such a program shows nothing of its state. Keys are below 2^251.

// An absent key gives (0, 0).
func read_key(label: felt, key: felt) -> (value: felt, exists: felt) {
    alloc_locals;
    local value;
    local exists;
    %{ ids.value, ids.exists = injected_state.read_key(ids.label, ids.key) %}
    return (value=value, exists=exists);
}

// Gives the new root. Writing 0 deletes the key.
func write_key(label: felt, key: felt, value: felt) -> (root: felt) {
    alloc_locals;
    local root;
    %{ ids.root = injected_state.write_key(ids.label, ids.key, ids.value) %}
    return (root=root);
}

// The root after this run's writes so far.
func read_injected_state_trie_root(label: felt) -> (root: felt) {
    alloc_locals;
    local root;
    %{ ids.root = injected_state.read_injected_state_trie_root(ids.label) %}
    return (root=root);
}
