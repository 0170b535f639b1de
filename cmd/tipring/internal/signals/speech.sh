#!/bin/sh
# Makes speech.wav. Needs espeak-ng and sox; other versions give other samples.
# Each pause is long enough for the echo of a satellite call.
set -eu
cd "$(dirname "$0")"
pause='<break time="800ms"/>'
espeak-ng -v en-gb -s 165 -m --stdout \
	"<speak>Hello? $pause Can you hear me? $pause This line goes a long way round.</speak>" |
	sox -D -t wav - -e mu-law speech.wav gain -6 rate -v 8000 reverse silence 1 0.01 0.1% reverse pad 0.2 0.1 norm -1
