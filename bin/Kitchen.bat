@echo off
node "%~dp0kitchen" %*
exit /b %ERRORLEVEL%
