// Package keys turns TOML and KEY=VALUE into typed values, and prints them again.
//
// A format is a struct whose fields have a key tag. A field is a [Value], a
// table, a pointer to a table that may be absent, a list of tables, or an open
// table: a map from names of the user's own to pointers to values. The package
// walks them, so a new key needs only its field. Settings come in layers, from
// a base to the command line, and [Origins] remembers where each was written,
// so that a fault is laid at the line that caused it.
package keys
