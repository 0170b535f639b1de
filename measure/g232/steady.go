package g232

import (
	"math"

	"github.com/tipring/tipring/measure"
)

// steady repeats a reading, and gives it twice as long each time, until two
// agree. The tests cannot know how long a terminal's filters ring: one that is
// 1 Hz wide takes seconds.
func steady(read func(seconds float64) measure.Reading) measure.Reading {
	const firstSeconds, lastSeconds, agreeDB = 0.25, 8, 0.05
	last := read(firstSeconds)
	for seconds := 2 * firstSeconds; seconds <= lastSeconds; seconds *= 2 {
		before := last
		if last = read(seconds); math.Abs(last.Value-before.Value) <= agreeDB || last.AtFloor && before.AtFloor {
			break
		}
	}
	return last
}

// steadyLevel plays the signals, and reads one frequency once it has settled.
func steadyLevel(rig *measure.Rig, hz float64, signals ...measure.Signal) measure.Reading {
	rig.Play(signals...)
	rig.Wait(rig.SettleSeconds)
	// A longer window keeps the noise from hiding that two readings agree.
	return steady(func(seconds float64) measure.Reading { return rig.Record(min(seconds, 2))[0].LevelAt(hz) })
}
