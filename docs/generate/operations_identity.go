package main

func identityOperations() map[string]operation {
	return map[string]operation{}
}
