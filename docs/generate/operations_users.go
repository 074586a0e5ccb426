package main

func usersOperations() map[string]operation {
	return map[string]operation{}
}
