// Package modem wraps spandsp's V.29 modem, as an outside judge of whole calls.
// It needs the build tag peers.
package modem
