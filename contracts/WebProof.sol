// SPDX-License-Identifier: MIT
// A Prover needs both libraries, and imports them together.
// solhint-disable one-contract-per-file
pragma solidity ^0.8.4;

import {Host} from "./Host.sol";
import {JsonLib} from "./Json.sol";

/// @notice A TLSNotary presentation, or the statement of one of Lemma's notaries.
struct WebProof {
    string webProofJson;
}

/// @notice What is hidden in the body or the URL reads as asterisks.
struct Web {
    string body;
    /// In PEM.
    string notaryPubKey;
    string url;
    /// Check this and the next wherever the server takes more than GET at the URL.
    string method;
    /// "*" for a presentation that hides any of its request, unless that is a GET with no body.
    string requestBody;
    /// Whom a Lemma notary made it for. Zero for a TLSNotary presentation, which anyone who has it can use.
    bytes32 context;
    /// When the response was fetched, in seconds, by the notary's clock.
    uint64 time;
}

/// @title HTTPS responses, for a Prover
library WebProofLib {
    /// @notice Ends the run unless a trusted notary vouches for a successful response from a URL that fits the pattern.
    /// @param urlPattern An https URL, in which `*` stands for any text and `/:name` for one segment of the path.
    function verify(WebProof memory webProof, string memory urlPattern) internal view returns (Web memory) {
        return
            abi.decode(
                Host.ask(
                    abi.encodeWithSignature("verifyWeb(string,string)", webProof.webProofJson, urlPattern)
                ),
                (Web)
            );
    }
}

/// @title JsonLib, on the body of a response
library WebLib {
    function jsonGetString(Web memory web, string memory path) internal view returns (string memory) {
        return JsonLib.jsonGetString(web.body, path);
    }

    function jsonGetInt(Web memory web, string memory path) internal view returns (int256) {
        return JsonLib.jsonGetInt(web.body, path);
    }

    function jsonGetBool(Web memory web, string memory path) internal view returns (bool) {
        return JsonLib.jsonGetBool(web.body, path);
    }

    function jsonGetArrayLength(Web memory web, string memory path) internal view returns (uint256) {
        return JsonLib.jsonGetArrayLength(web.body, path);
    }
}
