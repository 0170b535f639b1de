package echo

import "github.com/tipring/tipring/internal/kernel"

// offsetBlocks is half a second, over which speech and hum have no mean to speak of.
const offsetBlocks = 32

// farOffset is direct current in what is received. No hybrid returns it, so it is kept
// out of the history, where it would pass for a talker who never stops.
type farOffset struct {
	value       float32
	mean, power float64 // of what is left, over the blocks so far
	blocks      int
}

func (o *farOffset) remove(x []float32) {
	if o.value != 0 {
		kernel.AddWeighted(x, ones, ones, -o.value, 0) // x need not be whole vectors
		kernel.Flush(x, x)
	}
}

// follow takes a block from which it has been removed.
func (o *farOffset) follow(x []float32, power float64) {
	o.mean, o.power = o.mean+meanProduct(x, ones)/offsetBlocks, o.power+power/offsetBlocks
	if o.blocks++; o.blocks < offsetBlocks {
		return
	}
	if o.mean*o.mean > max(audible/talkMargin, o.power/100) {
		o.value += float32(o.mean)
	}
	*o = farOffset{value: o.value}
}
