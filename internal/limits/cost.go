package limits

import "time"

// What input may cost before anything vouches for it.
const (
	// MaxKeyBits is the largest RSA modulus that may sign. Real keys have 4,096 bits.
	MaxKeyBits = 16384
	// MaxOwnKeyBits is the same for a key that a request brings with it, which nobody has certified.
	MaxOwnKeyBits = 4096

	// A stream may hold StreamValues values, and one more for each ValueBytes of its size.
	// The store's assertions have about one for each 50 bytes.
	StreamValues = 200_000
	ValueBytes   = 24
	// A list or map counts as BlockValues more, and an assertion as AssertionValues, for the memory that they take.
	BlockValues     = 2
	AssertionValues = 14

	// Pattern is the longest regular expression, in bytes. Plain words have no bound of their own.
	Pattern = 4 << 10
	// PatternSteps bounds one regular expression with its repetitions written out, and KeyPatternSteps all those of a key.
	PatternSteps    = 20_000
	KeyPatternSteps = 100_000

	// FaultText bounds each fact and each hint of an error, in bytes.
	FaultText = 4 << 10

	// SpoolAttempts is how often the import of a spooled file may fail before it is set aside.
	SpoolAttempts = 3
)

// A question in JSON.
const (
	// QuestionValues bounds its values.
	QuestionValues = 20_000
	// QuestionArea bounds its values times its longest string, since an answer may repeat a name for each.
	QuestionArea = 4 << 20
)

// What non-admins can make the daemon hold.
const (
	// NonAdminsWorkers is WorkersPerUID for all of them together.
	NonAdminsWorkers = 4
	// HeldPerUID and NonAdminsHeld bound the bytes of requests that are arriving and replies that are leaving.
	HeldPerUID    = 12 << 20
	NonAdminsHeld = 16 << 20
	// FreeHead, FreeBody and FreeReply do not count, so that a small request always gets through.
	FreeHead  = 4 << 10
	FreeBody  = 8 << 10
	FreeReply = 16 << 10
	// RoomTimeout is how long a larger body waits for room.
	RoomTimeout = 5 * time.Second
)
