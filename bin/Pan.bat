@echo off
node "%~dp0pan" %*
exit /b %ERRORLEVEL%
