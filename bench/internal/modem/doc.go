// Package modem wraps spandsp's V.29 modem and its fax machine, as outside judges of whole calls.
// It needs the build tag peers.
package modem
