package limits

// ConfdbWork bounds the check of one confdb-schema's views, counted in bytes of full
// paths plus storage types visited. Real schemas need a few thousand.
const ConfdbWork = 4 << 20
