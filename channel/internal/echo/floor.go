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

// addBlock is add for a block that may hold tones. A modem is as steady as any
// background, but it is a talker, and only what lies under it is noise.
func (f *noiseFloor) addBlock(x []float32, power float64) {
	const (
		// No room's noise can be predicted to within 17 dB.
		predictable = 0.02
		// Neighbouring samples are more alike than this below 310 Hz, where a tone is hum.
		humLike = 0.97
	)
	// Only a block that would set the floor is looked into, and now and then one near it: the start of a tone is no tone.
	sets, near := power < f.least || f.blocks == rateHz/block, power < noiseMargin*f.least && f.blocks%2 == 0
	if power > audible && (sets || near) {
		var r correlation
		r.measure(x)
		if _, left := r.whitener(1e-4*r[0] + quiet); left < predictable*r[0] && r[1] < humLike*r[0] {
			power *= left / r[0]
		}
	}
	f.add(power)
}

func (f *noiseFloor) power() float64 { return max(min(f.least, f.before), quiet) }
