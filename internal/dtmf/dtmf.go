// Package dtmf holds the keypad of Q.23.
package dtmf

import "strings"

// The frequencies of the rows and of the columns.
var (
	LowHz  = [4]float64{697, 770, 852, 941}
	HighHz = [4]float64{1209, 1336, 1477, 1633}
)

const keypad = "123A456B789C*0#D"

// Key returns the key at a row and a column.
func Key(row, column int) string { return keypad[4*row+column:][:1] }

// Hz returns the two frequencies of a key.
func Hz(key string) (low, high float64) {
	i := strings.Index(keypad, key)
	return LowHz[i/4], HighHz[i%4]
}
