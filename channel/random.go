package channel

import (
	"hash/fnv"
	"math/rand/v2"
)

// newRandom returns the generator of a named stream. Streams are independent.
func newRandom(seed uint64, stream string) *rand.Rand {
	name := fnv.New64a()
	name.Write([]byte(stream))
	return rand.New(rand.NewPCG(seed, name.Sum64()))
}
