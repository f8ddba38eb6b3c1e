StrPath = str
