package main

func queriesOperations() map[string]operation {
	return map[string]operation{}
}
