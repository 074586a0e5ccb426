package pgp

import (
	"errors"
	"fmt"

	"github.com/ProtonMail/go-crypto/openpgp/packet"
)

// The subpacket types that snapd knows. Their values never affect the verdict; their shape does.
const (
	subCreationTime     = 2
	subExpiry           = 3
	subKeyExpiry        = 9
	subPreferredCiphers = 11
	subIssuer           = 16
	subPreferredHashes  = 21
	subPreferredZip     = 22
	subPrimaryUser      = 25
	subKeyFlags         = 27
	subRevocationReason = 29
	subFeatures         = 30
	subEmbedded         = 32

	subCritical = 0x80
)

func checkSubpackets(hashedArea, unhashedArea []byte) error {
	var seen [subCritical]int
	for i, area := range [][]byte{hashedArea, unhashedArea} {
		subs, err := packet.OpaqueSubpackets(area)
		if err != nil {
			return errors.New("one of its subpackets is cut short")
		}
		for _, sub := range subs {
			id := sub.SubType &^ subCritical
			seen[id]++
			if !wellFormed(sub, i == 0) {
				return fmt.Errorf("its subpacket %d is malformed, misplaced, or unknown and critical", id)
			}
		}
	}
	switch {
	case seen[subCreationTime] == 0:
		return errors.New("it has no creation time")
	case seen[subEmbedded] > 1:
		return errors.New("it embeds more than one signature")
	}
	return nil
}

func wellFormed(sub *packet.OpaqueSubpacket, hashed bool) bool {
	size := len(sub.Contents)
	switch sub.SubType &^ subCritical {
	case subCreationTime:
		return hashed && size == 4
	case subIssuer:
		return size == 8
	case subExpiry, subKeyExpiry:
		return !hashed || size == 4
	case subPrimaryUser:
		return !hashed || size == 1
	case subKeyFlags, subRevocationReason:
		return !hashed || size > 0
	case subPreferredCiphers, subPreferredHashes, subPreferredZip, subFeatures:
		return true
	case subEmbedded:
		sig, err := parseSignatureBody(sub.Contents)
		return err == nil && sig.sigType == sigTypeKeyBinding
	}
	return sub.SubType&subCritical == 0
}
