package echo

// noiseMargin is how far a block of steady noise may lie above the floor.
const noiseMargin = 4

// noiseFloor is the least power of a block in the last one to two seconds.
type noiseFloor struct {
	least, before float64
	blocks        int
}

func newNoiseFloor() noiseFloor { return noiseFloor{least: 1, before: 1} }

func (f *noiseFloor) add(power float64) {
	if f.blocks++; f.blocks > rateHz/block {
		f.least, f.before, f.blocks = power, f.least, 0
	}
	f.least = min(f.least, power)
}

func (f *noiseFloor) power() float64 { return max(min(f.least, f.before), quiet) }
