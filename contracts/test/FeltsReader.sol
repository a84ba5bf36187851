// SPDX-License-Identifier: MIT
pragma solidity ^0.8.4;

import {Felts} from "../Felts.sol";

/// @dev Each function reads all of its felts as one type.
contract FeltsReader {
    using Felts for Felts.Cursor;

    /// @dev `(Array<(i32, ByteArray)>, Option<u256>, Shape)`, where a Shape is Circle(u32), Empty or Box([u8; 2]).
    struct Scene {
        int32[] heights;
        bytes[] labels;
        uint256 price;
        uint256 shape;
        bool isPriced;
        uint32 radius;
        uint8[2] sides;
    }

    function readFelt(uint256[] calldata felts) external pure returns (uint256 value) {
        Felts.Cursor memory cursor = Felts.cursor(felts);
        value = cursor.readFelt();
        cursor.finish();
    }

    function readBool(uint256[] calldata felts) external pure returns (bool value) {
        Felts.Cursor memory cursor = Felts.cursor(felts);
        value = cursor.readBool();
        cursor.finish();
    }

    function readU8(uint256[] calldata felts) external pure returns (uint8 value) {
        Felts.Cursor memory cursor = Felts.cursor(felts);
        value = cursor.readU8();
        cursor.finish();
    }

    function readU16(uint256[] calldata felts) external pure returns (uint16 value) {
        Felts.Cursor memory cursor = Felts.cursor(felts);
        value = cursor.readU16();
        cursor.finish();
    }

    function readU32(uint256[] calldata felts) external pure returns (uint32 value) {
        Felts.Cursor memory cursor = Felts.cursor(felts);
        value = cursor.readU32();
        cursor.finish();
    }

    function readU64(uint256[] calldata felts) external pure returns (uint64 value) {
        Felts.Cursor memory cursor = Felts.cursor(felts);
        value = cursor.readU64();
        cursor.finish();
    }

    function readU128(uint256[] calldata felts) external pure returns (uint128 value) {
        Felts.Cursor memory cursor = Felts.cursor(felts);
        value = cursor.readU128();
        cursor.finish();
    }

    function readU256(uint256[] calldata felts) external pure returns (uint256 value) {
        Felts.Cursor memory cursor = Felts.cursor(felts);
        value = cursor.readU256();
        cursor.finish();
    }

    function readI8(uint256[] calldata felts) external pure returns (int8 value) {
        Felts.Cursor memory cursor = Felts.cursor(felts);
        value = cursor.readI8();
        cursor.finish();
    }

    function readI16(uint256[] calldata felts) external pure returns (int16 value) {
        Felts.Cursor memory cursor = Felts.cursor(felts);
        value = cursor.readI16();
        cursor.finish();
    }

    function readI32(uint256[] calldata felts) external pure returns (int32 value) {
        Felts.Cursor memory cursor = Felts.cursor(felts);
        value = cursor.readI32();
        cursor.finish();
    }

    function readI64(uint256[] calldata felts) external pure returns (int64 value) {
        Felts.Cursor memory cursor = Felts.cursor(felts);
        value = cursor.readI64();
        cursor.finish();
    }

    function readI128(uint256[] calldata felts) external pure returns (int128 value) {
        Felts.Cursor memory cursor = Felts.cursor(felts);
        value = cursor.readI128();
        cursor.finish();
    }

    function readEthAddress(uint256[] calldata felts) external pure returns (address value) {
        Felts.Cursor memory cursor = Felts.cursor(felts);
        value = cursor.readEthAddress();
        cursor.finish();
    }

    function readStarknetAddress(uint256[] calldata felts) external pure returns (uint256 value) {
        Felts.Cursor memory cursor = Felts.cursor(felts);
        value = cursor.readStarknetAddress();
        cursor.finish();
    }

    function readBytes31(uint256[] calldata felts) external pure returns (bytes31 value) {
        Felts.Cursor memory cursor = Felts.cursor(felts);
        value = cursor.readBytes31();
        cursor.finish();
    }

    function readShortString(uint256[] calldata felts) external pure returns (bytes memory value) {
        Felts.Cursor memory cursor = Felts.cursor(felts);
        value = cursor.readShortString();
        cursor.finish();
    }

    function readByteArray(uint256[] calldata felts) external pure returns (bytes memory value) {
        Felts.Cursor memory cursor = Felts.cursor(felts);
        value = cursor.readByteArray();
        cursor.finish();
    }

    function readScene(uint256[] calldata felts) external pure returns (Scene memory scene) {
        Felts.Cursor memory cursor = Felts.cursor(felts);
        uint256 length = cursor.readLength();
        scene.heights = new int32[](length);
        scene.labels = new bytes[](length);
        for (uint256 i = 0; i < length; ++i) {
            scene.heights[i] = cursor.readI32();
            scene.labels[i] = cursor.readByteArray();
        }
        scene.isPriced = cursor.readIsSome();
        if (scene.isPriced) scene.price = cursor.readU256();
        scene.shape = cursor.readVariant(3);
        if (scene.shape == 0) scene.radius = cursor.readU32();
        if (scene.shape == 2) for (uint256 i = 0; i < 2; ++i) scene.sides[i] = cursor.readU8();
        cursor.finish();
    }
}
