// SPDX-License-Identifier: MIT
pragma solidity ^0.8.4;

import {Host} from "./Host.sol";

// The order of its fields is that of the wire format, and it is never stored.
// solhint-disable-next-line gas-struct-packing
struct DnsRecord {
    string name;
    uint8 recordType;
    string data;
    uint64 ttl;
}

/// @notice A DNS notary's word for a record.
struct VerificationData {
    uint64 validUntil;
    bytes signature;
    bytes pubKey;
}

/// @notice As `preverifyEmail` gives it.
struct UnverifiedEmail {
    string email;
    DnsRecord dnsRecord;
    VerificationData verificationData;
}

struct VerifiedEmail {
    /// An address alone, with its domain in lower case.
    string from;
    /// Each address, with ", " between them.
    string to;
    string subject;
    /// The decoded plain text, or the HTML if there is none.
    string body;
}

/// @title Emails, for a Prover
library EmailProofLib {
    /// @notice Ends the run unless the sender's own domain signed all that this returns. Whoever has a copy of the
    /// message can do the same, so take the account to act for from its signed text.
    function verify(UnverifiedEmail memory email) internal view returns (VerifiedEmail memory) {
        // solhint-disable-next-line gas-small-strings
        bytes memory request = abi.encodeWithSignature(
            "verifyEmail((bytes,(string,uint8,string,uint64),(uint64,bytes,bytes)))",
            email
        );
        return abi.decode(Host.ask(request), (VerifiedEmail));
    }
}
