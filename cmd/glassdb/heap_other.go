//go:build !linux

package main

func preferHugePages(int64) {}

func preferHugePagesInC(int64) {}
