package limits

// One question about plugs and slots. Its answer repeats the names for each plug.
const (
	// QuestionName bounds the name of a snap, plug, slot or interface. A snap's has at most 51 bytes.
	QuestionName = 128
	// Endpoints is how many plugs and slots one question may ask about. Real snaps stay below 300.
	Endpoints = 4096
	// Mismatches is how many failed constraints one answer lists.
	Mismatches = 1000
	// Compatibility bounds a compatibility string, as each label is compared with all of the other's.
	Compatibility = 2048
)

// BaseDeclarationFile bounds a file to adopt: the most that an assertion's headers take, in UTF-16 with CRLF.
const BaseDeclarationFile = 4 * Headers
