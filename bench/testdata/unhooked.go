package main

import jdk8 "github.com/heddle-go/heddle/impl/unhooked"

func unhooked[K comparable]() concurrentMap[K] { return jdk8.New[K, int]() }
