package limits

// ConfdbWork bounds the check of one confdb-schema's views, counted in bytes of full
// paths plus storage types visited. Real schemas need a few thousand.
const ConfdbWork = 4 << 20

// ConfdbWorkPerByte keeps that work in proportion to the schema's size, since a stream may hold many.
const ConfdbWorkPerByte = 32

// ConfdbValues bounds the JSON values in its body. Real ones have a few hundred.
const ConfdbValues = 50_000
