// Package filelock tells a file that a running process uses from one that was left behind.
package filelock
