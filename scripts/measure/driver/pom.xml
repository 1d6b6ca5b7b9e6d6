<?xml version="1.0" encoding="UTF-8"?>
<!-- Only here so that Maven works out Soot's class path. -->
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <groupId>jbound</groupId>
  <artifactId>soot-bounds</artifactId>
  <version>1</version>
  <dependencies>
    <dependency>
      <groupId>org.soot-oss</groupId>
      <artifactId>soot</artifactId>
      <version>4.6.0</version>
    </dependency>
  </dependencies>
</project>
